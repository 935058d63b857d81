// Package client asks a member's query API.
package client

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/hopstream/hopstream/internal/api"
	"github.com/hopstream/hopstream/internal/config"
)

const (
	timeout        = 90 * time.Second // beyond the server's own
	maxAnswerBytes = 1 << 30
)

// A Target says how to reach a member.
type Target struct {
	URL   string
	Token string
	TLS   *tls.Config // nil to trust the system's authorities
}

// TargetOf returns the member that runs on this machine with a configuration.
func TargetOf(h *config.HTTP) Target {
	host, port, _ := net.SplitHostPort(h.Listen)
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	t := Target{URL: "http://" + net.JoinHostPort(host, port)}
	if h.Token != nil {
		t.Token = h.Token.Get()
	}
	if h.TLS != nil {
		t.URL, t.TLS = "https://"+net.JoinHostPort(host, port), trustOnly(h.TLS.Get().Leaf)
	}
	return t
}

// trustOnly asks for a name in the certificate, which is seldom the address dialled.
func trustOnly(certificate *x509.Certificate) *tls.Config {
	trust := &tls.Config{RootCAs: x509.NewCertPool(), MinVersion: tls.VersionTLS12}
	trust.RootCAs.AddCert(certificate)
	if len(certificate.DNSNames) > 0 {
		trust.ServerName = strings.Replace(certificate.DNSNames[0], "*", "any", 1)
	} else if len(certificate.IPAddresses) > 0 {
		trust.ServerName = certificate.IPAddresses[0].String()
	}
	return trust
}

// A Client is safe for concurrent use.
type Client struct {
	base  *url.URL
	token string
	http  *http.Client
}

// New leaves a bad URL out of its error, as it may hold a password.
func New(t Target) (*Client, error) {
	base, err := url.Parse(t.URL)
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Host == "" || base.User != nil || base.RawQuery != "" {
		return nil, errors.New("the member's address is malformed; write it as in http://127.0.0.1:8080, with no user or query")
	}
	return &Client{base, strings.TrimSpace(t.Token), &http.Client{
		Transport:     &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: t.TLS, MaxIdleConnsPerHost: 256},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Timeout:       timeout,
	}}, nil
}

// Close drops the idle connections.
func (c *Client) Close() { c.http.CloseIdleConnections() }

// A Request is to a route under /v1.
type Request struct {
	Method string // GET by default
	Route  string
	Params url.Values
	Body   any // nil for none
}

// Do decodes the JSON of an answer. A failure that the member reports is an [*api.Problem].
func (c *Client) Do(ctx context.Context, r Request, answer any) error {
	request, err := c.newRequest(ctx, r)
	if err != nil {
		return err
	}
	response, err := c.http.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return fmt.Errorf("ask %s: %w; check that a member listens there, and its http settings", c.base, failure.Err)
	}
	defer response.Body.Close() //nolint:errcheck // only read
	problem := &api.Problem{Status: response.StatusCode}
	if response.StatusCode != http.StatusOK {
		answer = problem
	}
	err = json.UnmarshalRead(io.LimitReader(response.Body, maxAnswerBytes), answer)
	switch {
	case err == nil && response.StatusCode == http.StatusOK:
		return nil
	case err == nil && problem.Message != "":
		return problem
	}
	return cmp.Or(ctx.Err(), fmt.Errorf("%s gave status %d, and no whole answer of hopstream's; check the address, and whether it needs https", c.base, response.StatusCode))
}

func (c *Client) newRequest(ctx context.Context, r Request) (*http.Request, error) {
	var body io.Reader
	if r.Body != nil {
		encoded, err := json.Marshal(r.Body)
		if err != nil {
			return nil, err
		}
		body = bytes.NewReader(encoded)
	}
	address := c.base.JoinPath("v1", r.Route)
	address.RawQuery = r.Params.Encode()
	request, err := http.NewRequestWithContext(ctx, cmp.Or(r.Method, http.MethodGet), address.String(), body)
	if err != nil {
		return nil, err
	}
	if body != nil {
		request.Header.Set("Content-Type", "application/json")
	}
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	return request, nil
}

package secrets

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"sync"
	"time"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"
)

const (
	// tokenTimeout is below a command's patience with Kafka, so that the right server is blamed.
	tokenTimeout = 4 * time.Second
	// assumedLifetime is for a token whose endpoint states none.
	assumedLifetime = time.Minute
	// renewalPause spares a failing endpoint while the last token is still good.
	renewalPause = 5 * time.Second
)

var (
	// ErrNoToken is in every error of [OAuth.Token].
	ErrNoToken = errors.New("no OAuth token")
	// ErrRefused is in those that another attempt would only repeat.
	ErrRefused = errors.New("the token endpoint refused")
)

// OAuth gets access tokens by the client credentials grant of OAuth 2.0. It is
// safe for concurrent use.
type OAuth struct {
	TokenURL     string
	ClientID     string
	ClientSecret *Source[string]
	Scopes       []string
	// Parameters are added to the request, such as an audience.
	Parameters url.Values
	TLS        ClientTLS

	mu               sync.Mutex
	token            string
	renewAt, expires time.Time
}

// Token returns an access token. It asks for the next when the last has had
// half its life, so that an endpoint can be down for the other half.
func (o *OAuth) Token(ctx context.Context) (string, error) {
	return o.tokenAt(ctx, time.Now)
}

func (o *OAuth) tokenAt(ctx context.Context, now func() time.Time) (string, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if now().Before(o.renewAt) && now().Before(o.expires) {
		return o.token, nil
	}
	switch token, lifetime, err := o.fetch(ctx); {
	case err == nil:
		o.token, o.renewAt, o.expires = token, now().Add(lifetime/2), now().Add(lifetime)
	case now().Before(o.expires):
		o.renewAt = now().Add(renewalPause)
	default:
		return "", fmt.Errorf("%w: %w", ErrNoToken, withoutSecrets(err))
	}
	return o.token, nil
}

func (o *OAuth) fetch(ctx context.Context) (token string, lifetime time.Duration, err error) {
	ctx, cancel := context.WithTimeout(ctx, tokenTimeout)
	defer cancel()
	client := &http.Client{
		Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: o.TLS.Config(), DisableKeepAlives: true},
		// A redirect could take the secret elsewhere.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	grant := clientcredentials.Config{
		TokenURL: o.TokenURL, ClientID: o.ClientID, ClientSecret: o.ClientSecret.Get(),
		Scopes: o.Scopes, EndpointParams: o.Parameters,
		AuthStyle: oauth2.AuthStyleInHeader, // which every endpoint must take, and Kafka's own client uses
	}
	answer, err := grant.Token(context.WithValue(ctx, oauth2.HTTPClient, client))
	switch {
	case err != nil:
		return "", 0, err
	case answer.Expiry.IsZero():
		return answer.AccessToken, assumedLifetime, nil
	}
	return answer.AccessToken, time.Until(answer.Expiry), nil
}

// withoutSecrets drops the URL and the answer's body, which may echo the request.
func withoutSecrets(err error) error {
	if urlErr, ok := errors.AsType[*url.Error](err); ok {
		return urlErr.Err
	}
	answer, ok := errors.AsType[*oauth2.RetrieveError](err)
	if !ok {
		return err
	}
	status := answer.Response.StatusCode
	if answer.ErrorCode != "" && (status == http.StatusBadRequest || status == http.StatusUnauthorized || status == http.StatusForbidden) {
		return fmt.Errorf("%w with %.40q", ErrRefused, answer.ErrorCode)
	}
	return fmt.Errorf("the token endpoint answered with status %d", status)
}

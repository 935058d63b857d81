package api

import (
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/hopstream/hopstream/internal/config"
)

const refusal = "queries are refused, as http.listen is not a loopback address; set http.token_file, or http.allow_unauthenticated: true"

// A guard decides who is answered.
type guard struct {
	*config.HTTP
	loopback bool
}

// admit stands before every route. A web page can reach loopback through its
// visitor's browser, by pointing its own name there or by posting a form.
func (g *guard) admit(next http.Handler) http.Handler {
	var origins http.CrossOriginProtection
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Cache-Control", "no-store")
		header.Set("X-Content-Type-Options", "nosniff")
		switch {
		case g.loopback && !g.knows(r.Host):
			fail(w, problemf(http.StatusForbidden, "wrong_host", "the Host header does not name this machine; use localhost, or list the name in http.allowed_hosts"))
		case origins.Check(r) != nil:
			fail(w, problemf(http.StatusForbidden, "wrong_origin", "a page of another origin may not send this request"))
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func (g *guard) knows(hostAndPort string) bool {
	host, listen := hostOf(hostAndPort), hostOf(g.Listen)
	if address, err := netip.ParseAddr(host); err == nil && address.IsLoopback() {
		return true
	}
	return host == "localhost" || host == listen || slices.Contains(g.AllowedHosts, host)
}

func hostOf(hostAndPort string) string {
	return strings.ToLower((&url.URL{Host: hostAndPort}).Hostname())
}

// protect stands before the routes that tell of accounts.
func (g *guard) protect(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case g.refusesAll():
			fail(w, problemf(http.StatusForbidden, "no_token_configured", refusal))
		case g.Token != nil && !bears(r, g.Token.Get()):
			w.Header().Set("WWW-Authenticate", `Bearer realm="hopstream"`)
			fail(w, problemf(http.StatusUnauthorized, "unauthorized", "the token is missing or wrong; send that of http.token_file as Authorization: Bearer TOKEN"))
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func (g *guard) refusesAll() bool { return !g.loopback && g.Token == nil && !g.AllowUnauthenticated }

// bears compares hashes, so that the time tells nothing of the token, not even its length.
func bears(r *http.Request, token string) bool {
	scheme, given, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	given = strings.TrimSpace(given)
	got, want := sha256.Sum256([]byte(given)), sha256.Sum256([]byte(strings.TrimSpace(token)))
	return strings.EqualFold(scheme, "Bearer") && given != "" && subtle.ConstantTimeCompare(got[:], want[:]) == 1
}

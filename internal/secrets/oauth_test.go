package secrets

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/hopstream/hopstream/internal/secrets/secretstest"
)

func endpoint(t *testing.T, handler http.HandlerFunc) *OAuth {
	t.Helper()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		handler(w, r)
	}))
	t.Cleanup(server.Close)
	return &OAuth{TokenURL: server.URL + "/token?key=hunter2", ClientID: "id", ClientSecret: Fixed("hunter2")}
}

func TestATokenIsRenewedAtHalfItsLife(t *testing.T) {
	var requests atomic.Int32
	var down atomic.Bool
	o := endpoint(t, func(w http.ResponseWriter, r *http.Request) {
		if n := requests.Add(1); down.Load() {
			w.WriteHeader(http.StatusServiceUnavailable)
		} else {
			id, secret, _ := r.BasicAuth()
			fmt.Fprintf(w, `{"access_token": "%d %s %s %s %s", "expires_in": 3600}`, n, id, secret, r.FormValue("scope"), r.FormValue("audience"))
		}
	})
	path := secretstest.File(t, "old")
	secret, err := Text(path)
	must(t, err)
	o.ClientSecret, o.Scopes, o.Parameters = secret, []string{"a", "b"}, url.Values{"audience": {"kafka"}}

	start := time.Now()
	want := func(minute time.Duration, token string, wantRequests int32) {
		t.Helper()
		got, err := o.tokenAt(t.Context(), func() time.Time { return start.Add(minute * time.Minute) })
		if got != token || (err != nil) != (token == "") || requests.Load() != wantRequests {
			t.Errorf("minute %d: got %q, %v after %d requests, want %q after %d", minute, got, err, requests.Load(), token, wantRequests)
		}
	}
	want(0, "1 id old a b kafka", 1)
	secretstest.Rotate(t, path, "new")
	want(29, "1 id old a b kafka", 1)
	want(31, "2 id new a b kafka", 2)
	down.Store(true)
	want(62, "2 id new a b kafka", 3)
	want(62, "2 id new a b kafka", 3)
	want(92, "", 4)
	down.Store(false)
	want(92, "5 id new a b kafka", 5)
}

func TestOnlyARefusalIsFinalAndNoErrorHoldsTheSecret(t *testing.T) {
	for _, c := range []struct {
		status     int
		body, want string
		refused    bool
	}{
		{http.StatusUnauthorized, `{"error": "invalid_client", "error_description": "hunter2"}`, `refused with "invalid_client"`, true},
		{http.StatusForbidden, "a proxy saw hunter2", "status 403", false},
		{http.StatusInternalServerError, `{"error": "server_error"}`, "status 500", false},
		{http.StatusTemporaryRedirect, "", "status 307", false},
		{http.StatusOK, "{}", "missing access_token", false},
		{0, "", "EOF", false},
	} {
		_, err := endpoint(t, func(w http.ResponseWriter, _ *http.Request) {
			if c.status == 0 {
				panic(http.ErrAbortHandler)
			}
			w.Header().Set("Location", "/elsewhere")
			w.WriteHeader(c.status)
			fmt.Fprint(w, c.body)
		}).Token(t.Context())
		if !errors.Is(err, ErrNoToken) || errors.Is(err, ErrRefused) != c.refused || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("status %d: got %v, want %q", c.status, err, c.want)
		}
	}
}

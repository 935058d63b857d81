// Package console is the web page at the root of the HTTP server. Its files
// hold no data: the page asks the query API, with the token if one is needed.
package console

import (
	"embed"
	"net/http"
)

//go:embed index.html assets
var files embed.FS

// policy lets no vertex id run as code, even if the page were to take it for markup.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

// Register adds the page and its assets.
func Register(mux *http.ServeMux) {
	server := http.FileServerFS(files)
	serve := func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", policy)
		server.ServeHTTP(w, r)
	}
	mux.HandleFunc("GET /{$}", serve)
	mux.HandleFunc("GET /assets/{name}", serve)
}

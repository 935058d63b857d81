package api

import "net/http"

var OpenAPI = openAPI

// Routes returns the parameters of each route, by its pattern.
func Routes() map[string][]string {
	routes := map[string][]string{}
	for _, r := range new(handler).routes() {
		routes[r.pattern] = r.params
	}
	return routes
}

// OffLoopback returns the routes as another address would serve them, so that no test need listen there.
func OffLoopback(o Options) http.Handler { return newHandler(o, &guard{HTTP: &o.Config.HTTP}) }

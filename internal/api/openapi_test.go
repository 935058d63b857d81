package api_test

import (
	"bytes"
	"cmp"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	gocmp "github.com/google/go-cmp/cmp"

	"github.com/hopstream/hopstream/internal/api"
	"github.com/hopstream/hopstream/internal/api/apitest"
)

// loadSpec closes every object, so that a field which the file omits fails a test.
var loadSpec = sync.OnceValues(func() (*openapi3.T, error) {
	spec, err := openapi3.NewLoader().LoadFromData(api.OpenAPI)
	if err != nil {
		return nil, err
	}
	for _, schema := range spec.Components.Schemas {
		schema.Value.AdditionalProperties.Has = new(false)
	}
	return spec, nil
})

func spec(t *testing.T) *openapi3.T {
	t.Helper()
	spec, err := loadSpec()
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

func TestTheFileListsTheRoutesAndTheirParameters(t *testing.T) {
	if err := spec(t).Validate(t.Context()); err != nil {
		t.Fatal(err)
	}
	listed := map[string][]string{}
	for path, item := range spec(t).Paths.Map() {
		for method, operation := range item.Operations() {
			var params []string
			for _, p := range operation.Parameters {
				params = append(params, p.Value.Name)
			}
			listed[method+" "+path] = slices.Sorted(slices.Values(params))
		}
	}
	served := map[string][]string{"GET /healthz": nil, "GET /readyz": nil, "GET /metrics": nil}
	for pattern, params := range api.Routes() {
		served[pattern] = slices.Sorted(slices.Values(params))
	}
	if diff := gocmp.Diff(served, listed); diff != "" {
		t.Errorf("(-served +listed):\n%s", diff)
	}
}

// call sends "METHOD /path?query BODY", and holds the answer against the OpenAPI file.
func call(t *testing.T, m *apitest.Member, line string) (status int, body string) {
	t.Helper()
	method, rest, _ := strings.Cut(line, " ")
	target, content, _ := strings.Cut(rest, " ")
	request, _ := http.NewRequestWithContext(t.Context(), method, m.URL()+target, strings.NewReader(content))
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Errorf("%.200s: %v", line, err)
		return 0, ""
	}
	defer response.Body.Close() //nolint:errcheck // only read
	answer, _ := io.ReadAll(response.Body)

	path := request.URL.Path
	if strings.HasPrefix(path, "/v1/leases/") {
		path = "/v1/leases/{id}"
	}
	// A route that does not exist fails as any other does.
	item := cmp.Or(spec(t).Paths.Value(path), &openapi3.PathItem{})
	operation := cmp.Or(item.GetOperation(method), spec(t).Paths.Value("/v1/version").Get)
	if err := openapi3filter.ValidateResponse(t.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: &openapi3filter.RequestValidationInput{Request: request, Route: &routers.Route{Spec: spec(t), Operation: operation}},
		Status:                 response.StatusCode, Header: response.Header, Body: io.NopCloser(bytes.NewReader(answer)),
		Options: &openapi3filter.Options{IncludeResponseStatus: true},
	}); err != nil {
		t.Errorf("%.200s departs from openapi.yaml: %v", line, err)
	}
	return response.StatusCode, strings.TrimSpace(string(answer))
}

func expect(t *testing.T, m *apitest.Member, line string, wantStatus int, wantParts ...string) {
	t.Helper()
	status, body := call(t, m, line)
	if status != wantStatus || slices.ContainsFunc(wantParts, func(part string) bool { return !strings.Contains(body, part) }) {
		t.Errorf("%.200s\ngot  %d %.500s\nwant %d with %q", line, status, body, wantStatus, wantParts)
	}
}

package api_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/url"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/api/apitest"
	"github.com/hopstream/hopstream/internal/api/view"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/schemas"
)

var pay, watch = apitest.Pay, apitest.Watch

// startWithPayments commits version 4. Version 5, which is not committed, changes every answer.
func startWithPayments(t *testing.T) *apitest.Member {
	m := apitest.Start(t, config.HTTP{})
	m.Commit(watch("a"), pay("a", "b", 12.5), pay("b", "c & d", 7), pay("a", "c & d", 0))
	m.Apply(engine.Update{Op: engine.DelVertex, Vertex: "a"})
	return m
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func decode[T any](t *testing.T, body string) (answer T) {
	t.Helper()
	if err := json.Unmarshal([]byte(body), &answer, json.MatchCaseInsensitiveNames(true)); err != nil {
		t.Fatal(err)
	}
	return answer
}

func TestAnswers(t *testing.T) {
	m := startWithPayments(t)
	for _, c := range [][2]string{
		{"GET /v1/version", `{"version":4}`},
		{"GET /v1/value?analysis=hops&vertex=c+%26+d", `{"version":4,"value":1}`},
		{"GET /v1/value?analysis=hops&vertex=c+%26+d&version=3", `{"version":3,"value":2}`},
		{"GET /v1/value?analysis=hops&vertex=a&version=0", `{"version":0,"value":null}`},
		{"GET /v1/value?analysis=hops&vertex=nobody", `{"version":4,"value":null}`},
		{"GET /v1/value?analysis=widest&vertex=a", `{"version":4,"value":"Infinity"}`},
		{"GET /v1/value?analysis=rings&vertex=b&topic=payments&partition=0&offset=3", `{"version":4,"value":"a"}`},
		{"GET /v1/parent?analysis=hops&vertex=c+%26+d", `{"version":4,"parent":"a","weight":0}`},
		{"GET /v1/parent?analysis=hops&vertex=a", `{"version":4,"parent":null,"weight":null}`},
		{"GET /v1/path?analysis=widest&vertex=c+%26+d", `{"version":4,"path":[{"vertex":"a","weight":null},` +
			`{"vertex":"b","weight":12.5},{"vertex":"c & d","weight":7}],"path_truncated":false,"value":7}`},
		{"GET /v1/path?analysis=hops&vertex=nobody", `{"version":4,"path":[],"path_truncated":false,"value":null}`},
		{"GET /v1/values?analysis=hops&vertex=b&vertex=a&vertex=z&vertex=a", `{"version":4,"values":{"a":0,"b":1,"z":null}}`},
		{`POST /v1/values?analysis=hops&version=1 {"vertices":["a","b"]}`, `{"version":1,"values":{"a":0,"b":null}}`},
		{"GET /v1/changes", `{"version":4,"changes":[{"analysis":"hops","vertex":"c & d","old":2,"new":1,"via":"a"}]}`},
		{"GET /v1/changes?version=0", `{"version":0,"changes":[]}`},
		{"GET /v1/component?analysis=rings&vertex=b&version=2", `{"version":2,"component":"a","size":2}`},
		{"GET /v1/component?analysis=rings&vertex=nobody", `{"version":4,"component":null,"size":0}`},
		{"GET /v1/members?analysis=rings&vertex=b&limit=2", `{"version":4,"members":["a","b"],"next":"b","size":3}`},
		{"GET /v1/members?analysis=rings&vertex=b&limit=2&after=a", `{"version":4,"members":["b","c & d"],"next":null,"size":3}`},
		{"GET /v1/members?analysis=rings&vertex=nobody", `{"version":4,"members":[],"next":null,"size":0}`},
		{"GET /healthz", "ok"},
		{"GET /readyz", "owner"},
	} {
		if status, body := call(t, m, c[0]); status != 200 || body != c[1] {
			t.Errorf("%s\ngot  %d %s\nwant 200 %s", c[0], status, body, c[1])
		}
	}
	expect(t, m, "GET /metrics", 200, `hopstream_http_requests_total{code="200",route="/v1/value"} 6`)
}

func TestMistakes(t *testing.T) {
	m := startWithPayments(t)
	many := `{"vertices":[` + strings.Repeat(`"a",`, 10_000) + `"a"]}`
	for _, c := range []struct {
		line   string
		status int
		want   string
	}{
		{"GET /v1/value?vertex=a", 400, "analysis is missing"},
		{"GET /v1/value?analysis=hops", 400, "vertex is missing"},
		{"GET /v1/value?analysis=hops&vertex=a&vertex=b", 400, "give it once"},
		{"GET /v1/value?analysis=hops&vertex=%ff", 400, "not a vertex id"},
		{"GET /v1/value?analysis=hops&vertex=" + strings.Repeat("x", 1025), 400, "1 to 1024 bytes"},
		{"GET /v1/value?analysis=hops&vertex=100%", 400, "percent-encode"},
		{"GET /v1/value?analysis=hops&vertex=a&at=3", 400, `unknown parameter \"at\"`},
		{"GET /v1/value?analysis=hop&vertex=a", 404, "use one of: hops, widest, rings"},
		{"GET /v1/changes?version=-1", 400, "whole number"},
		{"GET /v1/changes?version=", 400, "version is empty"},
		{"GET /v1/status?verbose=1", 400, "this route takes: none"},
		{"GET /v1/changes?version=5&wait=0s", 404, `"future_version"`},
		{"GET /v1/version?offset=1", 400, "topic is missing"},
		{"GET /v1/version?topic=payments&partition=0&offset=1&version=1", 400, "keep one"},
		{"GET /v1/version?topic=payment&partition=0&offset=1", 404, "use one of: payments"},
		{"GET /v1/version?topic=payments&partition=0&offset=4&wait=1ms", 504, `"future_offset"`},
		{"GET /v1/version?topic=payments&partition=1&offset=0&wait=1ms", 504, `"future_offset"`},
		{"GET /v1/version?wait=31s", 400, "from 0s to 30s"},
		{"GET /v1/values?analysis=hops", 400, "give 1 to 10000"},
		{"POST /v1/values?analysis=hops " + many, 400, "10001 vertices"},
		{`POST /v1/values?analysis=hops ["a"]`, 400, "the body is malformed"},
		{`POST /v1/values?analysis=hops {"vertices":["` + strings.Repeat("x", 1<<20), 413, "over 1 MiB"},
		{"GET /v1/component?analysis=hops&vertex=a", 400, `"not_components"`},
		{"GET /v1/members?analysis=hops&vertex=a", 400, `"not_components"`},
		{"GET /v1/members?analysis=rings&vertex=a&limit=0", 400, "from 1 to 10000"},
		{"POST /v1/leases?version=5&wait=0s", 404, `"future_version"`},
		{"POST /v1/leases?ttl=0s", 400, "ttl is"},
		{"PUT /v1/leases/none?version=5&wait=1ms", 404, `"future_version"`},
		{"PUT /v1/leases/none", 404, `"unknown_lease"`},
		{"GET /v1/leases", 405, "use POST"},
		{"GET /v1/nothing", 404, "/openapi.yaml"},
	} {
		expect(t, m, c.line, c.status, c.want)
	}
}

func TestAReadWaitsForItsCommit(t *testing.T) {
	m := startWithPayments(t)
	var reads sync.WaitGroup
	for _, point := range []string{"version=500", "topic=payments&partition=0&offset=499"} {
		reads.Go(func() {
			expect(t, m, "GET /v1/value?analysis=hops&vertex=last&wait=30s&"+point, 200, `{"version":500,"value":0}`)
		})
	}
	for m.Graph.Version() < 499 {
		m.Commit(pay("x", "y", 1))
		if m.Graph.Version()%50 == 0 {
			call(t, m, "GET /v1/version") // lets the reads arrive first
		}
	}
	m.Commit(watch("last"))
	reads.Wait()
}

func TestWithoutAGraph(t *testing.T) {
	m := startWithPayments(t)
	m.View.Detach()
	m.Trouble.Store(new(errors.New("the engine is stuck")))
	expect(t, m, "GET /v1/version?wait=0s", 503, `"unavailable"`)
	expect(t, m, "GET /v1/status", 200, `"state":"retrying","ready":false,"version":null`)
	expect(t, m, "GET /healthz", 503, "the engine is stuck")
	expect(t, m, "GET /readyz", 503, "retrying")
}

func TestALeaseHoldsItsVersion(t *testing.T) {
	m := apitest.Start(t, config.HTTP{History: config.Retention{MaxAge: time.Millisecond}})
	m.Commit(watch("a"))
	_, body := call(t, m, "POST /v1/leases?ttl=10m")
	lease := "/v1/leases/" + decode[view.Lease](t, body).ID
	m.Commit(pay("a", "b", 1), pay("b", "c", 1))
	awaitOldest := func(version engine.Version) {
		t.Helper()
		eventually(t, fmt.Sprint("the oldest version is ", version), func() bool { return m.View.Status().Oldest == version })
		expect(t, m, fmt.Sprint("GET /v1/changes?version=", version), 200)
		expect(t, m, fmt.Sprint("GET /v1/changes?version=", version-1), 410, `"released"`, fmt.Sprint(`"oldest":`, version))
	}
	awaitOldest(1)
	expect(t, m, "PUT "+lease, 200, `"version":1`)
	expect(t, m, "PUT "+lease+"?version=2", 200, `"version":2`)
	awaitOldest(2)
	expect(t, m, "PUT "+lease+"?version=1", 410, `"oldest":2`)
	expect(t, m, "DELETE "+lease, 200)
	awaitOldest(3)
	expect(t, m, "DELETE "+lease, 404, `"unknown_lease"`)
}

func TestPagesListEachMemberOnce(t *testing.T) {
	m, random := apitest.Start(t, config.HTTP{}), rand.New(rand.NewPCG(1, 2))
	want := []string{"hub"}
	for _, i := range random.Perm(200) {
		want = append(want, fmt.Sprint("é ", i))
		m.Commit(pay("hub", want[len(want)-1], 1), pay("other", fmt.Sprint(i), 1))
	}
	slices.Sort(want)
	for _, limit := range []int{1, 7, 67, 200, 201, 202} {
		var got []string
		for after, more := "", true; more; more = after != "" {
			_, body := call(t, m, fmt.Sprintf("GET /v1/members?analysis=rings&vertex=hub&version=400&limit=%d&after=%s", limit, url.QueryEscape(after)))
			page := decode[struct {
				Members []string
				Next    string
			}](t, body)
			got, after = append(got, page.Members...), page.Next
			m.Commit(pay("hub", fmt.Sprint("later ", m.Graph.Version()), 1))
		}
		if !slices.Equal(got, want) {
			t.Errorf("by %d: got %q", limit, got)
		}
	}
}

func TestAClientThatNeverReadsStallsNoUpdate(t *testing.T) {
	m := apitest.Start(t, config.HTTP{})
	var payments []engine.Update
	for i := range 8000 { // its changes are 24 MB, more than a socket holds
		payments = append(payments, pay("a", fmt.Sprintf("%01000d", i), 1))
	}
	m.Commit(watch("a"), engine.Update{Op: engine.Txn, Updates: payments})
	conn, err := net.Dial("tcp", m.Address())
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close() //nolint:errcheck // the test is over
	fmt.Fprint(conn, "GET /v1/changes?version=2 HTTP/1.1\r\nHost: localhost\r\n\r\n")
	if _, err := conn.Read(make([]byte, 1)); err != nil {
		t.Fatal(err)
	}
	m.Commit(pay("a", "b", 1))
	expect(t, m, "GET /v1/changes", 200, `"version":3`)
	if _, metrics := call(t, m, "GET /metrics"); !strings.Contains(metrics, `{code="200",route="/v1/changes"} 1`) {
		t.Error("the first answer was no longer being sent")
	}
}

func TestTheConsolesData(t *testing.T) {
	m := apitest.Start(t, config.HTTP{})
	expect(t, m, "GET /v1/alerts", 200, `{"alerts":[]}`)
	m.Recent.AddDeadLetter(schemas.Source{Topic: apitest.Topic, Offset: 9}, &schemas.Rejection{Reason: "invalid_json", Message: "cut short"})
	m.Commit(watch("a"), pay("a", "b", 5), engine.Update{Op: engine.DelVertex, Vertex: "b"})

	expect(t, m, "GET /v1/alerts", 200,
		`"version":3,"source":{"topic":"payments","partition":0,"offset":2},"analysis":"hops","vertex":"b","state":"cleared","value":null,"path":[]`,
		`"state":"raised","value":1,"path":[{"vertex":"a","weight":null},{"vertex":"b","weight":5}],"path_truncated":false`)
	expect(t, m, "GET /v1/dead-letters", 200, `"offset":9},"reason":"invalid_json","message":"cut short"`)
	expect(t, m, "GET /v1/status", 200, `"name":"fraud","state":"owner","ready":true,"version":3,"oldest":0`, `"next_offset":3`)
	eventually(t, "a second has passed", func() bool { return len(m.View.Activity()) > 0 })
	expect(t, m, "GET /v1/activity", 200, `"versions":`)
}

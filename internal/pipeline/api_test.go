package pipeline

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/url"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/go-cmp/cmp"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/api"
	"github.com/hopstream/hopstream/internal/api/client"
	"github.com/hopstream/hopstream/internal/api/view"
	"github.com/hopstream/hopstream/internal/encode"
	"github.com/hopstream/hopstream/internal/servicetest"
)

// A served member has its HTTP server on.
type served struct {
	*member
	*client.Client
}

func serve(t *testing.T, d *servicetest.Deployment, opts Options) *served {
	t.Helper()
	address := make(chan string, 1)
	opts.Serving = func(a string) { address <- a }
	m := launch(t, d, opts)
	m.awaitMetric("ready", 1)
	c, err := client.New(client.Target{URL: "http://" + <-address})
	must(t, err)
	t.Cleanup(c.Close)
	return &served{m, c}
}

// An answer has the fields of a result, and of the routes that these tests ask.
type answer struct {
	Version     engine.Version
	Value       any
	Changes     []change
	Alerts      []struct{ Vertex string }
	DeadLetters []view.DeadLetter
}

type change struct {
	Analysis, Vertex string
	Old, New         any
}

func parseAnswer(text []byte) (a answer, err error) {
	err = json.Unmarshal(text, &a, json.MatchCaseInsensitiveNames(true))
	slices.SortFunc(a.Changes, func(a, b change) int { return strings.Compare(a.Analysis+" "+a.Vertex, b.Analysis+" "+b.Vertex) })
	return a, err
}

func (s *served) ask(format string, args ...any) (answer, error) {
	route, query, _ := strings.Cut(fmt.Sprintf(format, args...), "?")
	params, _ := url.ParseQuery(query)
	var text jsontext.Value
	if err := s.Do(s.t.Context(), client.Request{Route: route, Params: params}, &text); err != nil {
		return answer{}, err
	}
	return parseAnswer(text)
}

func (s *served) mustAsk(format string, args ...any) answer {
	s.t.Helper()
	a, err := s.ask(format, args...)
	must(s.t, err)
	return a
}

// A reading is a version's changes, and a value at a version near it, as a member gave them.
type reading struct {
	changes, value answer
	of             change
}

// readUntil reads at the last version and at earlier ones, back to the first.
func (s *served) readUntil(ctx context.Context, first engine.Version, note func(reading)) {
	random := rand.New(rand.NewPCG(1, 2))
	for ctx.Err() == nil {
		var r reading
		last, err := s.ask("version")
		since := uint64(last.Version - first)
		if err == nil && since > 0 {
			r.changes, err = s.ask("changes?version=%d", uint64(last.Version)-random.Uint64N(since)*random.Uint64N(2))
		}
		if n := len(r.changes.Changes); n > 0 {
			r.of = r.changes.Changes[random.IntN(n)]
			r.value, err = s.ask("value?analysis=%s&vertex=%s&version=%d", r.of.Analysis, url.QueryEscape(r.of.Vertex), uint64(last.Version)-random.Uint64N(since+1))
		}
		if err != nil && ctx.Err() == nil {
			s.t.Error(err)
			return
		}
		if err == nil && r.of.Vertex != "" {
			note(r)
		}
	}
}

func TestVersionedReadsAgreeWithTheResultsUnderLoad(t *testing.T) {
	t.Parallel()
	d := servicetest.New(t, 3)
	d.Settings["http"] = "{history: {max_age: 1h}}"
	owner, standby := serve(t, d, Options{}), serve(t, d, Options{})
	var (
		mu       sync.Mutex
		readings = map[*served][]reading{}
		readers  sync.WaitGroup
	)
	read := func(s *served) (stop func()) {
		ctx, stop := context.WithCancel(t.Context())
		first := s.mustAsk("version").Version
		readers.Go(func() {
			s.readUntil(ctx, first, func(r reading) {
				mu.Lock()
				defer mu.Unlock()
				readings[s] = append(readings[s], r)
			})
		})
		return stop
	}
	load := func(s *served, count int) {
		// In step with the reads, so that a slow machine does not get more to do.
		for reads := 10; reads <= count; reads += 10 {
			d.Send(d.Updates(200)...)
			eventually(t, "more reads", func() bool {
				mu.Lock()
				defer mu.Unlock()
				return len(readings[s]) >= reads || t.Failed()
			})
		}
	}
	stopOwner, stopStandby := read(owner), read(standby)
	defer readers.Wait()
	defer stopOwner()
	defer stopStandby()
	load(owner, 200)
	load(standby, 200)
	stopOwner()
	owner.stop()
	standby.awaitTerm(1)
	d.Send(d.Updates(500)...)
	d.AwaitNoLag()
	stopStandby()
	readers.Wait()
	checkReadings(t, d, slices.Concat(readings[owner], readings[standby]))
}

// checkReadings folds the results topic, and meets each reading at its version.
func checkReadings(t *testing.T, d *servicetest.Deployment, readings []reading) {
	results, _ := d.Results()
	changes, values := map[engine.Version][]change{}, map[[2]string]any{}
	slices.SortFunc(readings, func(a, b reading) int { return int(a.value.Version) - int(b.value.Version) })
	var folded engine.Version
	for i := range results {
		result, err := parseAnswer(encode.AppendResultJSON(nil, &results[i]))
		must(t, err)
		changes[result.Version] = append(changes[result.Version], result.Changes...)
	}
	for _, r := range readings {
		for ; folded < r.value.Version; folded++ {
			for _, c := range changes[folded+1] {
				values[[2]string{c.Analysis, c.Vertex}] = c.New
			}
		}
		if want := values[[2]string{r.of.Analysis, r.of.Vertex}]; r.value.Value != want {
			t.Fatalf("%s of %q at version %d was served as %v, and is %v in the results", r.of.Analysis, r.of.Vertex, folded, r.value.Value, want)
		}
		if diff := cmp.Diff(changes[r.changes.Version], r.changes.Changes); diff != "" {
			t.Fatalf("the changes of version %d (-results +served):\n%s", r.changes.Version, diff)
		}
	}
}

// holdCommits keeps the next transaction from ending until it is let go.
func holdCommits(d *servicetest.Deployment) (held <-chan struct{}, letGo func()) {
	reached, released := make(chan struct{}), make(chan struct{})
	var once sync.Once
	d.Embedded.Kafka().ControlKey(kmsg.EndTxn.Int16(), func(kmsg.Request) (kmsg.Response, error, bool) {
		once.Do(func() { close(reached) })
		d.Embedded.Kafka().SleepControl(func() { <-released })
		return nil, nil, false
	})
	return reached, sync.OnceFunc(func() { close(released) })
}

// impatient finds a loop stuck as soon as two probes see no headway.
func impatient() *limits {
	l := defaultLimits
	l.stuck, l.commit = 50*time.Millisecond, 200*time.Millisecond
	return &l
}

func TestWhileKafkaHangsNothingNewIsServedAndTheMemberLives(t *testing.T) {
	t.Parallel()
	d := servicetest.NewEmbedded(t, 1)
	d.Settings["analyses"] = "[{name: hops, algorithm: bfs, roots: flagged, alert: 1}]"
	owner, standby := serve(t, d, Options{limits: impatient()}), serve(t, d, Options{})
	before := owner.mustAsk("version").Version
	held, letGo := holdCommits(d)
	defer letGo()
	d.Send(d.Records(`{"op":"mark","vertex":"a","set":"flagged"}`, "not JSON")...)
	<-held
	eventually(t, "the commit to be overdue", func() bool {
		if owner.metric("live") != 1 {
			t.Fatal("waiting for Kafka counts as being stuck")
		}
		return owner.metric("role", "retrying") == 1
	})
	for _, s := range []*served{owner, standby} {
		now := s.mustAsk("value?analysis=hops&vertex=a")
		_, err := s.ask("changes?wait=0s&version=%d", before+1)
		if problem, _ := errors.AsType[*api.Problem](err); now.Version != before || now.Value != nil || problem == nil || problem.Code != "future_version" {
			t.Errorf("before the commit, got %+v and %v", now, err)
		}
		if alerts := s.mustAsk("alerts").Alerts; len(alerts) > 0 {
			t.Errorf("before the commit, got %v", alerts)
		}
	}

	letGo()
	for _, s := range []*served{owner, standby} {
		now := s.mustAsk("value?analysis=hops&vertex=a&topic=%s&partition=0&offset=1&wait=30s", d.Input)
		if alerts := s.mustAsk("alerts").Alerts; now.Value != 0.0 || len(alerts) != 1 || alerts[0].Vertex != "a" {
			t.Errorf("after the commit, got %+v and %v", now, alerts)
		}
	}
	if letters := owner.mustAsk("dead-letters").DeadLetters; len(letters) != 1 || letters[0].Source.Offset != 1 {
		t.Errorf("got the dead letters %+v", letters)
	}
}

func TestReadsFollowAChangeOfAnalyses(t *testing.T) {
	t.Parallel()
	d := servicetest.New(t, 1)
	d.Settings["analyses"] = "[{name: old, algorithm: wcc}]"
	owner := start(t, d, Options{})
	d.Send(d.Records(`{"op":"ins_edge","src":"a","dst":"b"}`)...)
	follower := serve(t, d, Options{})
	before := follower.mustAsk("value?analysis=old&vertex=b&topic=%s&partition=0&offset=0&wait=30s", d.Input)
	owner.stop()
	follower.awaitTerm(1)
	d.Settings["analyses"] = "[{name: new, algorithm: wcc}]"
	next := serve(t, d, Options{})
	follower.stop()

	if after := next.mustAsk("value?analysis=new&vertex=b&version=%d&wait=30s", before.Version+1); before.Value != "a" || after.Value != "a" {
		t.Errorf("got %+v, and then %+v", before, after)
	}
	_, err := next.ask("value?analysis=new&vertex=b&version=%d", before.Version)
	if problem, _ := errors.AsType[*api.Problem](err); problem == nil || problem.Oldest == nil || *problem.Oldest != before.Version+1 {
		t.Errorf("a version from before the change gave %v", err)
	}
	if _, err := next.ask("value?analysis=old&vertex=b"); err == nil || !strings.HasSuffix(err.Error(), "one of: new") {
		t.Errorf("the old analysis gave %v", err)
	}
}

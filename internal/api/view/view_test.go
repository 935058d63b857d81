package view

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/engine/algorithm"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/schemas"
)

// A rig is a view whose clock and trimming the test drives.
type rig struct {
	*View
	t     *testing.T
	graph *engine.Graph
	clock time.Time
	ended context.Context // so that nothing waits
}

func newRig(t *testing.T, h config.HTTP) *rig {
	graph, err := engine.New(engine.Config{Analyses: []engine.Analysis{{Name: "rings", Algorithm: algorithm.WCC{}}}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(graph.Close)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	r := &rig{New(&config.Config{HTTP: h}), t, graph, time.Unix(1e9, 0).UTC(), ended}
	r.now = func() time.Time { return r.clock }
	r.Attach(graph, nil)
	r.commit(0)
	return r
}

// apply makes versions that each change a value.
func (r *rig) apply(versions int) {
	for range versions {
		if _, err := r.graph.Apply(engine.Update{Op: engine.InsVertex, Vertex: fmt.Sprint(r.graph.Version())}); err != nil {
			r.t.Fatal(err)
		}
	}
}

func (r *rig) commit(versions int) {
	r.apply(versions)
	r.Commit(&Commit{Version: r.graph.Version()})
	r.trim()
}

func (r *rig) pass(d time.Duration) {
	r.clock = r.clock.Add(d)
	r.trim()
}

func (r *rig) lease(ttl time.Duration) Lease {
	lease, err := r.Lease(r.ended, Point{}, ttl)
	if err != nil {
		r.t.Fatal(err)
	}
	return lease
}

func (r *rig) read(version engine.Version) error {
	return r.Read(r.ended, Point{Version: &version}, func(reader *engine.Reader, version engine.Version) error {
		_, err := reader.Changes(version)
		return err
	})
}

func (r *rig) expectOldest(want engine.Version) {
	r.t.Helper()
	if got, engines := r.Status().Oldest, r.served.reader.Oldest(); got != want || engines != want {
		r.t.Fatalf("the oldest version is %d, and %d in the engine; want %d", got, engines, want)
	}
	if err := r.read(want); err != nil {
		r.t.Fatal(err)
	}
}

func TestAVersionIsKeptForAMinuteAfterTheNext(t *testing.T) {
	r := newRig(t, config.HTTP{})
	r.commit(10)
	r.pass(time.Hour)
	r.expectOldest(10)
	r.commit(10)
	r.pass(59 * time.Second)
	r.commit(10)
	r.expectOldest(10)
	r.pass(time.Second)
	r.expectOldest(20)
	if released, _ := errors.AsType[*ReleasedError](r.read(19)); released == nil || released.Oldest != 20 {
		t.Errorf("got %v", released)
	}
}

func TestBytesBoundTheHistoryAndThenALease(t *testing.T) {
	const unasked, atMost = 1 << 20, 4 << 20
	r := newRig(t, config.HTTP{History: config.Retention{MaxBytes: unasked}, Leases: config.Retention{MaxBytes: atMost}})
	grow := func(until func() bool) int {
		for !until() {
			if r.commit(1000); r.graph.HistoryBytes() > 2*atMost {
				t.Fatal("nothing bounds the history")
			}
		}
		return r.graph.HistoryBytes()
	}
	if bytes := grow(func() bool { return r.graph.Version() > 50_000 }); bytes < unasked || bytes > 2*unasked {
		t.Errorf("%d bytes are kept unasked", bytes)
	}
	lease := r.lease(time.Minute)
	if bytes := grow(func() bool { return r.read(lease.Version) != nil }); bytes < atMost {
		t.Errorf("the lease ended at %d bytes", bytes)
	}
	if _, err := r.Renew(r.ended, lease.ID, Point{}, time.Minute); !errors.Is(err, ErrUnknownLease) {
		t.Errorf("a broken lease was renewed: %v", err)
	}
}

func TestTheLastCommitOutlastsEveryBound(t *testing.T) {
	r := newRig(t, config.HTTP{History: config.Retention{MaxBytes: 1}, Leases: config.Retention{MaxBytes: 1}})
	r.commit(5)
	r.apply(5000)
	r.pass(time.Hour)
	r.expectOldest(5)
	if err := r.read(6); !errors.Is(err, ErrFutureVersion) {
		t.Errorf("a version that is not committed gave %v", err)
	}
}

func TestALeaseExpires(t *testing.T) {
	r := newRig(t, config.HTTP{})
	r.lease(2 * time.Minute)
	r.commit(1)
	r.pass(119 * time.Second)
	r.expectOldest(0)
	r.pass(time.Second)
	r.expectOldest(1)
}

func TestRenewalsCannotHoldAVersionForEver(t *testing.T) {
	r := newRig(t, config.HTTP{})
	lease := r.lease(time.Hour)
	if want := r.clock.Add(10 * time.Minute); !lease.Expires.Equal(want) {
		t.Errorf("it expires at %v, want %v", lease.Expires, want)
	}
	r.commit(1)
	for range 10 {
		r.expectOldest(0)
		if _, err := r.Renew(r.ended, lease.ID, Point{}, 2*time.Minute); err != nil {
			t.Fatal(err)
		}
		r.pass(time.Minute)
	}
	r.expectOldest(1)
}

func TestLeasesAreCounted(t *testing.T) {
	r := newRig(t, config.HTTP{})
	for range maxLeases {
		r.lease(time.Second)
	}
	if _, err := r.Lease(r.ended, Point{}, time.Second); !errors.Is(err, ErrTooManyLeases) {
		t.Errorf("got %v", err)
	}
	r.pass(time.Second)
	r.lease(time.Second)
}

func TestAReadOfTheLastVersionMovesOnIfThatIsReleased(t *testing.T) {
	r := newRig(t, config.HTTP{})
	var tried []engine.Version
	err := r.Read(t.Context(), Point{}, func(reader *engine.Reader, version engine.Version) error {
		if tried = append(tried, version); len(tried) == 1 {
			r.commit(3)
			r.pass(time.Hour)
		}
		_, err := reader.Changes(version)
		return err
	})
	if err != nil || !cmp.Equal(tried, []engine.Version{0, 3}) {
		t.Errorf("tried %v, and got %v", tried, err)
	}
}

func TestANewGraphIsServedOnceItsVersionIsCommitted(t *testing.T) {
	r := newRig(t, config.HTTP{})
	lease := r.lease(time.Minute)
	r.apply(2)
	r.Attach(r.graph, nil)
	r.Commit(&Commit{Version: 1})
	if err := r.read(1); !errors.Is(err, ErrUnavailable) {
		t.Errorf("got %v", err)
	}
	r.commit(0)
	r.expectOldest(2)
	if err := r.End(lease.ID); !errors.Is(err, ErrUnknownLease) {
		t.Errorf("a lease outlived its graph: %v", err)
	}
}

func TestActivity(t *testing.T) {
	r := newRig(t, config.HTTP{})
	began := r.clock
	r.Commit(&Commit{Version: 60, Lag: 9, Latencies: []Latency{{10 * time.Millisecond, 60}}})
	r.Commit(&Commit{Version: 100, Lag: 7, Latencies: []Latency{{time.Second, 40}}})
	r.clock = began.Add(2500 * time.Millisecond)
	near := cmp.Comparer(func(a, b float64) bool { return max(a, b) <= 1.011*min(a, b) })
	want := []Sample{{began, 100, 7, new(0.01), new(1.0)}, {Time: began.Add(time.Second), Lag: 7}}
	if diff := cmp.Diff(want, r.Activity(), near); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	r.clock = began.Add(1000 * time.Hour)
	if samples := r.Activity(); len(samples) != timelineSeconds || !samples[0].Time.Equal(r.clock.Add(-5*time.Minute)) {
		t.Errorf("got %d samples from %v", len(samples), samples[0].Time)
	}
}

func TestOnlyTheLastAlertsAndDeadLettersAreKept(t *testing.T) {
	r := newRig(t, config.HTTP{})
	var source schemas.Source // reused, as the pipeline does
	for range 3 {
		var c Commit
		for range 150 {
			source.Offset++
			c.AddAlerts(&engine.Receipt{Alerts: []engine.Alert{{Path: engine.Path{Steps: make([]engine.Step, 33)}}}}, &source)
			c.AddDeadLetter(source, &schemas.Rejection{})
		}
		r.Commit(&c)
	}
	alerts, letters := r.Alerts(), r.DeadLetters()
	got := []int64{alerts[0].Source.Offset, alerts[len(alerts)-1].Source.Offset, letters[0].Source.Offset, letters[len(letters)-1].Source.Offset}
	if path := alerts[0].Path; !cmp.Equal(got, []int64{450, 351, 450, 351}) || len(path.Steps) != 32 || !path.Truncated {
		t.Errorf("got offsets %v, and the path %v", got, path)
	}
}

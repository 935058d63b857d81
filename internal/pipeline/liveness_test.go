package pipeline

import (
	"context"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/servicetest"
	"github.com/hopstream/hopstream/internal/store"
	"github.com/hopstream/hopstream/internal/store/storetest"
)

// stayAlive probes for several times the limit.
func stayAlive(t *testing.T, limit time.Duration, isLive func() bool) {
	t.Helper()
	began := time.Now()
	eventually(t, "the limit to pass", func() bool {
		if !isLive() {
			t.Fatal("the member is taken for stuck")
		}
		return time.Since(began) > 4*limit
	})
}

func TestAStuckStageFailsLivenessAndAnIdleOneDoesNot(t *testing.T) {
	t.Parallel()
	d, disk := servicetest.New(t, 1), storetest.NewDisk()
	m := start(t, d, Options{Disk: disk, limits: impatient()})
	m.settledVersion(d)
	stayAlive(t, impatient().stuck, func() bool { return m.metric("live") == 1 })

	// The disk's own watchdog would take longer than the test.
	stuck, free := context.WithCancel(t.Context())
	defer free()
	disk.Intercept(func(string) error {
		<-stuck.Done()
		return nil
	})
	d.Send(d.Updates(10)...)
	m.awaitMetric("live", 0)
	free()
	m.settledVersion(d)
	m.awaitMetric("live", 1)
}

func TestARestoreMayTakeAnyTime(t *testing.T) {
	t.Parallel()
	d, disk := servicetest.New(t, 1), storetest.NewDisk()
	start(t, d, Options{})
	disk.Intercept(func(string) error {
		<-t.Context().Done()
		return nil
	})
	m := launch(t, d, Options{Disk: disk, limits: impatient()})
	eventually(t, "the restore", func() bool { return m.metric("role", "restoring") == 1 })
	stayAlive(t, impatient().stuck, func() bool { return m.metric("live") == 1 })
}

func TestAHugeUpdateHasALimitOfItsOwn(t *testing.T) {
	t.Parallel()
	cfg := servicetest.New(t, 1).Config("data")
	s, err := newService(cfg, slog.New(slog.DiscardHandler), Options{Disk: storetest.NewDisk(), limits: impatient()})
	must(t, err)
	defer s.close()
	graph, err := engine.New(cfg.EngineConfig())
	must(t, err)
	defer graph.Close()
	s.view.show(graph, cfg.Analyses, new(store.Header))
	s.metrics.intakeBytes.Add(1)

	var running sync.WaitGroup
	defer running.Wait()
	ctx, end := context.WithCancel(t.Context())
	defer end()
	running.Go(func() { s.view.Run(ctx) })
	running.Go(func() { graph.Transact(func(*engine.Tx) { <-ctx.Done() }) })
	eventually(t, "the update to be noticed", s.isWaiting)
	stayAlive(t, s.limits.stuck, func() bool { return s.Liveness() == nil })
	s.limits.update = time.Second
	if err := s.Liveness(); err == nil || !strings.Contains(err.Error(), "engine") {
		t.Errorf("beyond the limit, got %v", err)
	}
}

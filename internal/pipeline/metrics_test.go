package pipeline

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	dto "github.com/prometheus/client_model/go"

	"github.com/hopstream/hopstream/internal/servicetest"
	"github.com/hopstream/hopstream/internal/store"
)

func TestLatencyCountsEachRecordFromItsTimestamp(t *testing.T) {
	t.Parallel()
	d := servicetest.New(t, 1)
	m := start(t, d, Options{})
	const update = `{"op":"ins_vertex","vertex":"a"}`
	records, now := d.Records(update, update, "not JSON", update), time.Now()
	for i, hours := range []time.Duration{-10, -10, -10, +1} {
		records[i].Timestamp = now.Add(hours * time.Hour)
	}
	d.Send(records...)
	m.settledVersion(d)

	families, err := m.metrics.Gather()
	must(t, err)
	h := families[slices.IndexFunc(families, func(f *dto.MetricFamily) bool { return f.GetName() == "hopstream_latency_seconds" })].Metric[0].Histogram
	if hours := int(h.GetSampleSum() / 3600); h.GetSampleCount() != 4 || hours != 30 || h.Bucket[0].GetCumulativeCount() != 1 || h.Bucket[len(h.Bucket)-1].GetCumulativeCount() != 1 {
		t.Errorf("got %v", h)
	}
}

func TestASnapshotKeepsItsAgeOverARestart(t *testing.T) {
	t.Parallel()
	d, path := snapshotting(servicetest.New(t, 1)), t.TempDir()
	dir, err := store.OpenDir(path)
	must(t, err)
	defer dir.Close() //nolint:errcheck // it only drops the lock
	m := start(t, d, Options{Disk: dir})
	eventually(t, "a snapshot", func() bool {
		d.Send(d.Updates(100)...)
		return m.metric("snapshot_age_seconds") > 0
	})
	m.stop()

	files, err := filepath.Glob(filepath.Join(path, "*.snapshot"))
	must(t, err)
	for _, file := range files {
		must(t, os.Chtimes(file, time.Time{}, time.Now().Add(-time.Hour)))
	}
	delete(d.Settings, "storage")
	if age := start(t, d, Options{Disk: dir}).metric("snapshot_age_seconds"); age < 3600 || age > 7200 {
		t.Errorf("got %v seconds", age)
	}
}

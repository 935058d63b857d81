package pipeline

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/hopstream/hopstream/internal/changelog"
	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/servicetest"
	"github.com/hopstream/hopstream/internal/store"
	"github.com/hopstream/hopstream/internal/store/storetest"
)

// snapshotting makes a deployment take a snapshot about every hundred updates.
func snapshotting(d *servicetest.Deployment) *servicetest.Deployment {
	d.Settings["storage"] = "{snapshot_bytes: 3000}"
	return d
}

func span(t *testing.T, d *servicetest.Deployment, suffix string) kafka.Span {
	t.Helper()
	client, err := d.Dial("test")
	must(t, err)
	defer client.Close()
	spans, err := kafka.Spans(t.Context(), client, d.Name+suffix)
	must(t, err)
	return spans[d.Name+suffix][0]
}

// churn sends updates until the changelog has lost all that it holds now.
func churn(t *testing.T, d *servicetest.Deployment) {
	t.Helper()
	end := span(t, d, ".changelog").End
	eventually(t, "the changelog to be trimmed", func() bool {
		d.Send(d.Updates(150)...)
		d.AwaitNoLag()
		return span(t, d, ".changelog").Start > end
	})
}

// copies returns the snapshots that the changelog names, once nothing writes to it.
func copies(t *testing.T, d *servicetest.Deployment) []store.Copy {
	t.Helper()
	state, _, err := changelog.Survey(t.Context(), d.Dial, d.Name+".changelog", kafka.Written)
	must(t, err)
	return state.Deployment.Snapshots
}

func filesOf(disk store.FS, suffix string) []string {
	names, _ := disk.List()
	return slices.DeleteFunc(names, func(name string) bool { return !strings.HasSuffix(name, suffix) })
}

func flipABit(disk *storetest.Disk, name string) {
	data, _ := disk.ReadFile(name)
	data[len(data)/2] ^= 1
	disk.Overwrite(name, data)
}

// pruned reports whether a disk has just two snapshots, and no log from before them.
func pruned(disk store.FS) bool {
	snapshots, segments := filesOf(disk, ".snapshot"), filesOf(disk, ".wal")
	return len(snapshots) == 2 && len(segments) > 0 && segments[0][:20] > snapshots[0][:20]
}

func TestDisksAndTopicsStayBounded(t *testing.T) {
	t.Parallel()
	d := snapshotting(servicetest.New(t, 3))
	disks := []*storetest.Disk{storetest.NewDisk(), storetest.NewDisk()}
	owner, standby := start(t, d, Options{Disk: disks[0]}), launch(t, d, Options{Disk: disks[1]})
	churn(t, d)
	eventually(t, "old files to be removed", func() bool {
		churn(t, d)
		standby.awaitMetric("committed_version", owner.settledVersion(d))
		return pruned(disks[0]) && pruned(disks[1])
	})
	eventually(t, "two snapshots of one chunk each in Kafka", func() bool {
		chunks := span(t, d, ".snapshots")
		return chunks.Start > 0 && chunks.End-chunks.Start == 2
	})
	d.Audit()
}

func TestAnyLossOnTheDiskFallsBack(t *testing.T) {
	t.Parallel()
	d, disk := snapshotting(servicetest.New(t, 3)), storetest.NewDisk()
	d.CreateTopic(d.Name+".snapshots", 1, map[string]*string{"max.message.bytes": new("2048"), "retention.ms": new("-1")})
	m := start(t, d, Options{Disk: disk})
	d.Send(d.Records(star(500))...) // for several chunks
	for _, loss := range []struct {
		name      string
		spoil     func(snapshots, segments []string)
		warns     string
		downloads int
	}{
		{"nothing", func(_, _ []string) {}, "", 0},
		{"the newest snapshot flipped", func(s, _ []string) { flipABit(disk, s[len(s)-1]) }, "a snapshot is corrupt", 0},
		{"the newest snapshot missing", func(s, _ []string) { must(t, disk.Remove(s[len(s)-1])) }, "", 0},
		{"the newest segment flipped", func(_, w []string) { flipABit(disk, w[len(w)-1]) }, "", 0},
		{"all snapshots flipped", func(s, _ []string) {
			for _, name := range s {
				flipABit(disk, name)
			}
		}, "the WAL is corrupt", 1},
		{"everything", func(_, _ []string) { disk = storetest.NewDisk() }, "", 1},
	} {
		churn(t, d)
		m.stop()
		loss.spoil(filesOf(disk, ".snapshot"), filesOf(disk, ".wal"))
		m = start(t, d, Options{Disk: disk})
		if got := m.log.Count("restored a snapshot from Kafka"); got != loss.downloads || m.log.Count(loss.warns) == 0 || m.log.Count("snapshot=0") > 0 {
			t.Errorf("after losing %s: %d downloads, want %d, a load from a snapshot, and the warning %q", loss.name, got, loss.downloads, loss.warns)
		}
	}
	if got := m.metric("restore_progress_ratio"); got != 3 {
		t.Errorf("the three stages of the restore add up to %v", got)
	}
	d.Send(d.Updates(200)...)
	d.Audit()
}

func TestARestoreNeedsNeitherOldInputNorTheRegistry(t *testing.T) {
	t.Parallel()
	d := snapshotting(servicetest.NewEmbedded(t, 1))
	d.Settings["output"] = "{format: avro}"
	m := start(t, d, Options{})
	churn(t, d)
	version, edges := m.settledVersion(d), m.metric("graph_edges")
	m.stop()
	must(t, d.Embedded.Kafka().DeleteRecords(d.Input, 0, -1))
	d.Embedded.Registry().Intercept(outage)
	m = launch(t, d, Options{})
	m.awaitMetric("committed_version", version)
	m.awaitMetric("graph_edges", edges)
	d.Embedded.Registry().ClearInterceptors()
	m.awaitTerm(1)
}

func TestStrayRecordsInTheSnapshotsTopicAreNeverUsed(t *testing.T) {
	t.Parallel()
	d := snapshotting(servicetest.New(t, 1))
	m := start(t, d, Options{})
	churn(t, d)
	m.stop()
	stale := d.Read(d.Name + ".snapshots")
	m = start(t, d, Options{})
	churn(t, d)
	m.stop()

	// A former owner's upload arrives after all others, and is whole.
	for _, chunk := range stale {
		d.Send(&kgo.Record{Topic: chunk.Topic, Key: chunk.Key, Value: chunk.Value})
	}
	newest := copies(t, d)[0]
	if m = start(t, d, Options{}); m.log.Count(line("restored a snapshot from Kafka", "version", newest.Version)) != 1 {
		t.Errorf("did not restore version %d", newest.Version)
	}
	churn(t, d)
	d.Audit()
}

func TestADamagedCopyFallsBackToTheOlderOne(t *testing.T) {
	t.Parallel()
	d := snapshotting(servicetest.NewEmbedded(t, 1))
	m := start(t, d, Options{})
	churn(t, d)
	m.stop()

	// The topic is rebuilt with the same offsets, and one wrong bit.
	topic, named := d.Name+".snapshots", copies(t, d)
	chunks := d.Read(topic)
	must(t, d.Embedded.Kafka().DeleteTopic(topic))
	d.CreateTopic(topic, 1, map[string]*string{"retention.ms": new("-1"), "retention.bytes": new("-1")})
	rebuilt := make([]*kgo.Record, chunks[len(chunks)-1].Offset+1)
	for i := range rebuilt {
		rebuilt[i] = &kgo.Record{Topic: topic}
	}
	for _, chunk := range chunks {
		rebuilt[chunk.Offset].Key, rebuilt[chunk.Offset].Value = chunk.Key, chunk.Value
	}
	rebuilt[named[0].Start].Value[100] ^= 1
	d.Send(rebuilt...)

	m = start(t, d, Options{})
	if m.log.Count("cannot be used") != 1 || m.log.Count(line("restored a snapshot from Kafka", "version", named[1].Version)) != 1 {
		t.Errorf("did not fall back to version %d", named[1].Version)
	}
	d.Send(d.Updates(200)...)
	d.Audit()
}

func TestAnIntactDiskMendsWhatKafkaHasLost(t *testing.T) {
	t.Parallel()
	for name, spoil := range map[string]func(*testing.T, *servicetest.Deployment){
		"the snapshots": func(t *testing.T, d *servicetest.Deployment) {
			must(t, d.Embedded.Kafka().DeleteTopic(d.Name+".snapshots"))
		},
		"the changelog's start": func(t *testing.T, d *servicetest.Deployment) {
			_, last, err := changelog.Survey(t.Context(), d.Dial, d.Name+".changelog", kafka.Written)
			must(t, err)
			must(t, d.Embedded.Kafka().DeleteRecords(d.Name+".changelog", 0, last.Offset))
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d, disk := snapshotting(servicetest.NewEmbedded(t, 1)), storetest.NewDisk()
			m := start(t, d, Options{Disk: disk})
			churn(t, d)
			m.stop()
			delete(d.Settings, "storage")
			start(t, d, Options{Disk: disk}).stop() // its frame is after every snapshot
			spoil(t, d)
			launch(t, d, Options{}).wantFailure(".snapshots", "no intact snapshot", "whose data_dir is intact", startAnew)

			m = start(t, d, Options{Disk: disk})
			eventually(t, "a new copy", func() bool { return m.metric("snapshot_version", "kafka") > 0 })
			m.stop()
			start(t, d, Options{})
			d.Send(d.Updates(100)...)
			d.Audit()
		})
	}
}

func TestFailingUploadsHoldUpNoResultAndAllowNoTrimming(t *testing.T) {
	t.Parallel()
	d, disk := snapshotting(servicetest.NewEmbedded(t, 1)), storetest.NewDisk()
	denied := d.Embedded.Kafka().Fault(kfake.Fault{Keys: only(kmsg.Produce), Topic: d.Name + ".snapshots", Err: kerr.TopicAuthorizationFailed, Count: -1})
	m := start(t, d, Options{Disk: disk})
	eventually(t, "several snapshots that cannot be copied", func() bool {
		d.Send(d.Updates(150)...)
		d.AwaitNoLag()
		return m.log.Count("wrote a snapshot") > 3 && m.log.Count("operation=archive") > 0
	})
	if start := span(t, d, ".changelog").Start; start > 0 || m.metric("ready") != 1 {
		t.Errorf("the changelog starts at %d, and ready is %v", start, m.metric("ready"))
	}
	denied.Remove()
	churn(t, d)
	d.Audit()
	m.wantOneTerm()
}

// A snapshotDisk calls a hook before each write of a snapshot.
type snapshotDisk struct {
	store.FS
	beforeWrite func() error
}

func (d snapshotDisk) OpenAppend(name string) (store.File, error) {
	file, err := d.FS.OpenAppend(name)
	if strings.HasPrefix(name, "snapshot") {
		file = hookedFile{file, d.beforeWrite}
	}
	return file, err
}

type hookedFile struct {
	store.File
	beforeWrite func() error
}

func (f hookedFile) Write(p []byte) (int, error) {
	if err := f.beforeWrite(); err != nil {
		return 0, err
	}
	return f.File.Write(p)
}

func TestUpdatesFlowWhileASnapshotIsWritten(t *testing.T) {
	t.Parallel()
	d, disk := snapshotting(servicetest.New(t, 3)), storetest.NewDisk()
	var writing atomic.Bool
	resume := make(chan struct{})
	m := start(t, d, Options{Disk: snapshotDisk{disk, func() error {
		writing.Store(true)
		select {
		case <-resume:
		case <-t.Context().Done():
		}
		return nil
	}}})
	d.Send(d.Updates(200)...)
	eventually(t, "a snapshot to begin", writing.Load)
	d.Send(d.Updates(1000)...)
	d.AwaitNoLag()

	// The next member starts from that snapshot, which must have none of the later updates.
	var first atomic.Pointer[storetest.Disk]
	disk.Intercept(func(string) error {
		if synced := disk.Synced(); len(filesOf(synced, ".snapshot")) == 1 {
			first.CompareAndSwap(nil, synced)
		}
		return nil
	})
	close(resume)
	eventually(t, "the snapshot", func() bool { return first.Load() != nil })
	m.stop()
	start(t, d, Options{Disk: first.Load()})
	d.Send(d.Updates(300)...)
	d.Audit()
}

func TestAFullDiskDuringASnapshotStops(t *testing.T) {
	t.Parallel()
	d, disk := snapshotting(servicetest.New(t, 1)), storetest.NewDisk()
	m := start(t, d, Options{Disk: snapshotDisk{disk, func() error { return syscall.ENOSPC }}})
	d.Send(d.Updates(300)...)
	m.wantFailure("write a snapshot", "no space left", "free space")
	if left := filesOf(disk, ".tmp"); len(left) > 0 {
		t.Errorf("left %q behind", left)
	}
	start(t, d, Options{Disk: disk})
	d.Audit()
}

func TestAGracefulStopLeavesNoLogToReplay(t *testing.T) {
	t.Parallel()
	d, disk, eager := servicetest.New(t, 2), storetest.NewDisk(), defaultLimits
	eager.partingBytes = 1
	m := start(t, d, Options{Disk: disk, limits: &eager})
	d.Send(d.Updates(300)...)
	version := m.settledVersion(d)
	m.stop()

	m = start(t, d, Options{Disk: disk})
	if m.log.Count(fmt.Sprintf("version=%v snapshot=%[1]v ", version)) != 1 {
		t.Errorf("version %v was not loaded from a snapshot", version)
	}
	d.Send(d.Updates(300)...)
	d.Audit()
}

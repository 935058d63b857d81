package pipeline

import (
	"errors"
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/hopstream/hopstream/internal/servicetest"
	"github.com/hopstream/hopstream/internal/store"
	"github.com/hopstream/hopstream/internal/store/storetest"
)

// observe calls see before the broker handles each request of a kind.
func observe(d *servicetest.Deployment, key kmsg.Key, see func(kmsg.Request)) {
	d.Embedded.Kafka().ControlKey(key.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
		see(request)
		return nil, nil, false
	})
}

// syncedState is where the WAL would stand after a power cut now.
func syncedState(t *testing.T, disk *storetest.Disk) store.State {
	wal, err := store.Open(disk.Synced(), store.DefaultSegmentBytes)
	if err != nil {
		t.Error(err)
		return store.State{}
	}
	return wal.State()
}

func TestNoOffsetIsCommittedBeforeItsFrameIsSynced(t *testing.T) {
	t.Parallel()
	d, disk := servicetest.NewEmbedded(t, 3), storetest.NewDisk()
	disk.Intercept(func(op string) error {
		if op == "sync" {
			time.Sleep(10 * time.Millisecond) // a slow disk, which a commit that did not wait would overtake
		}
		return nil
	})
	var checked atomic.Int32
	observe(d, kmsg.TxnOffsetCommit, func(request kmsg.Request) {
		synced := syncedState(t, disk).Positions
		for _, p := range request.(*kmsg.TxnOffsetCommitRequest).Topics[0].Partitions {
			if checked.Add(1); int(p.Partition) >= len(synced) || synced[p.Partition].Offset < p.Offset {
				t.Errorf("offset %d of partition %d is being committed, but the synced WAL ends at %v", p.Offset, p.Partition, synced)
			}
		}
	})
	start(t, d, Options{Disk: disk})
	for range 10 {
		d.Send(d.Updates(100)...)
		d.AwaitNoLag()
	}
	d.Audit()
	if checked.Load() < 10 {
		t.Errorf("saw only %d offsets", checked.Load())
	}
}

func TestAFailedSyncIsFatalAndATornTailRecovers(t *testing.T) {
	t.Parallel()
	d, disk := servicetest.New(t, 3), storetest.NewDisk()
	random := rand.New(rand.NewPCG(5, 6))
	for life := range 4 {
		m := start(t, d, Options{Disk: disk})
		if life > 0 && m.log.Count("interrupted write") != 1 {
			t.Error("the torn tail was not reported as one")
		}
		d.Send(d.Updates(200)...)
		d.AwaitNoLag()

		var syncs atomic.Int32
		disk.Intercept(func(op string) error {
			if op == "sync" && syncs.Add(1) == 1 {
				return errors.New("input/output error")
			}
			return nil
		})
		d.Send(d.Updates(200)...)
		m.wantFailure("input/output error", "check the disk")
		if lag, err := d.Lag(); lag != 200 || err != nil || syncs.Load() != 1 {
			t.Fatalf("after the failed sync the lag is %d (%v), with %d syncs; want 200, and 1", lag, err, syncs.Load())
		}
		disk = tornCopy(t, disk, random)
	}
	start(t, d, Options{Disk: disk})
	d.Audit()
}

func tornCopy(t *testing.T, disk *storetest.Disk, random *rand.Rand) *storetest.Disk {
	t.Helper()
	for range 100 {
		after := disk.Crash(random)
		if wal, err := store.Open(after, store.DefaultSegmentBytes); err == nil && wal.Damage() != nil {
			return after
		}
	}
	t.Fatal("no crash tore the WAL")
	return nil
}

func TestACorruptWALIsFetchedAgain(t *testing.T) {
	t.Parallel()
	d, disk := servicetest.New(t, 3), storetest.NewDisk()
	m := start(t, d, Options{Disk: disk})
	for range 5 {
		d.Send(d.Updates(100)...)
		d.AwaitNoLag()
	}
	m.stop()
	names, _ := disk.List()
	data, _ := disk.ReadFile(names[0])
	data[len(data)/2] ^= 1
	disk.Overwrite(names[0], data)

	d.Send(d.Updates(100)...)
	if m := start(t, d, Options{Disk: disk}); m.log.Count("the WAL is corrupt") != 1 {
		t.Error("the corruption was not reported")
	}
	d.Audit()
}

func TestAHungDiskHandsTheOwnershipOver(t *testing.T) {
	t.Parallel()
	d, disk := servicetest.New(t, 1), storetest.NewDisk()
	impatient := defaultLimits
	impatient.stall = 2 * time.Second
	hung := start(t, d, Options{Disk: disk, limits: &impatient})
	disk.Intercept(func(string) error {
		<-t.Context().Done()
		return t.Context().Err()
	})
	d.Send(d.Updates(100)...)
	start(t, d, Options{})
	hung.wantFailure("has hung", "check the disk")
	d.Audit()
}

// An unreadableDisk hangs in the first call of a take-over.
type unreadableDisk struct {
	store.FS
	until <-chan struct{}
	hung  atomic.Bool
}

func (d *unreadableDisk) List() ([]string, error) {
	d.hung.Store(true)
	<-d.until
	return nil, errors.New("input/output error")
}

func TestADiskThatHangsInATakeOverHandsTheOwnershipOver(t *testing.T) {
	t.Parallel()
	d := servicetest.New(t, 1)
	impatient := defaultLimits
	impatient.stall = 100 * time.Millisecond
	launch(t, d, Options{Disk: &unreadableDisk{until: t.Context().Done()}, limits: &impatient}).wantFailure("has hung", "check the disk")
	start(t, d, Options{})
}

func TestAStopDoesNotWaitForEverForTheDisk(t *testing.T) {
	t.Parallel()
	d, disk := servicetest.New(t, 1), &unreadableDisk{until: t.Context().Done()}
	impatient := defaultLimits
	impatient.stop, impatient.stall = 100*time.Millisecond, time.Hour
	m := launch(t, d, Options{Disk: disk, limits: &impatient})
	eventually(t, "the disk to hang", disk.hung.Load)
	m.cancel()
	m.wantFailure("gave up", "the disk")
}

package store_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/store"
	"github.com/hopstream/hopstream/internal/store/storetest"
)

// smallSegments holds three of the frames that extend makes.
const smallSegments = 300

// extend returns a chain with n more frames. Each is anchored three frames
// back, or at the chain's old end if that is later.
func extend(chain []*store.Frame, term uint64, n int) []*store.Frame {
	chain, known := slices.Clone(chain), len(chain)
	for range n {
		anchor := max(len(chain)-2, known)
		header := store.Header{Seq: uint64(len(chain) + 1), Term: term, Anchor: store.Anchor{Seq: uint64(anchor), Offset: int64(max(anchor-1, 0))}}
		header.Version = engine.Version(header.Seq)
		if len(chain) > 0 {
			header.Prev = chain[len(chain)-1].Hash
		}
		var updates store.Updates
		updates.Add(store.CauseRecord, &engine.Update{Op: engine.InsVertex, Vertex: fmt.Sprint("vertex-", header.Seq)}, 0)
		chain = append(chain, store.NewFrame(header, &updates))
	}
	return chain
}

func open(t *testing.T, fs store.FS) *store.WAL {
	t.Helper()
	wal, err := store.Open(fs, smallSegments)
	must(t, err)
	t.Cleanup(func() { must(t, wal.Close()) })
	return wal
}

func diskWith(t *testing.T, chain []*store.Frame) *storetest.Disk {
	t.Helper()
	disk := storetest.NewDisk()
	if n := appendAll(open(t, disk), chain); n != len(chain) {
		t.Fatalf("appended %d of %d frames", n, len(chain))
	}
	return disk
}

// appendAll returns how many frames were synced before the first error.
func appendAll(wal *store.WAL, frames []*store.Frame) int {
	for i, f := range frames {
		if wal.Append(f) != nil || wal.Sync() != nil {
			return i
		}
	}
	return len(frames)
}

func wantFrames(t *testing.T, fs store.FS, want []*store.Frame) {
	t.Helper()
	var got []*store.Frame
	wal := open(t, fs)
	must(t, wal.Replay(wal.Snapshots().Newest().State, wal.State(), func(f *store.Frame) error {
		got = append(got, f)
		return nil
	}))
	if !slices.EqualFunc(got, want, func(a, b *store.Frame) bool { return a.Hash == b.Hash }) {
		t.Fatalf("the log's %d frames are not the %d wanted", len(got), len(want))
	}
}

// reconcile plays a changelog in which frame n is at offset n-1, unless it has been trimmed.
func reconcile(wal *store.WAL, committed []*store.Frame) (total store.Reconciled, err error) {
	var last uint64
	from := wal.State().Anchor
	for _, f := range committed {
		if last = f.Seq; f.Seq <= uint64(from.Offset) {
			continue
		}
		change, err := wal.Accept(f)
		if err != nil {
			return total, err
		}
		total.Dropped, total.Fetched = total.Dropped+change.Dropped, total.Fetched+change.Fetched
	}
	change, err := wal.Settle(last)
	total.Dropped += change.Dropped
	return total, err
}

var errPower = errors.New("the power is off")

func failFrom(n int) func(string) error {
	return func(string) error {
		if n--; n < 0 {
			return errPower
		}
		return nil
	}
}

func TestPowerCutAtEveryStepKeepsSyncedFrames(t *testing.T) {
	chain, random, torn := extend(nil, 1, 10), rand.New(rand.NewPCG(1, 2)), 0
	for steps, synced := 0, 0; synced < len(chain); steps++ {
		disk := storetest.NewDisk()
		disk.Intercept(failFrom(steps))
		synced = appendAll(open(t, disk), chain)
		for range 10 {
			after := disk.Crash(random)
			wal := open(t, after)
			kept := int(wal.State().Seq)
			if kept < synced {
				t.Fatalf("cut at step %d: %d frames are left of %d synced", steps, kept, synced)
			}
			if damage := wal.Damage(); damage != nil {
				if torn++; !damage.Torn {
					t.Fatalf("cut at step %d: taken for corruption: %v", steps, damage)
				}
			}
			appendAll(wal, chain[kept:])
			wantFrames(t, after.Synced(), chain)
		}
	}
	if torn == 0 {
		t.Error("no cut tore a frame")
	}
}

func TestCorruptionIsToldFromATornTailAndRepaired(t *testing.T) {
	const second, last = "00000000000000000004.wal", "00000000000000000007.wal"
	flip := func(name string, at int) func(*storetest.Disk) {
		return func(disk *storetest.Disk) {
			data, _ := disk.ReadFile(name)
			data[(at+len(data))%len(data)] ^= 1
			disk.Overwrite(name, data)
		}
	}
	chain := extend(nil, 1, 9)
	for _, tc := range []struct {
		name   string
		damage func(*storetest.Disk)
		intact uint64
		torn   bool
	}{
		{"last frame", flip(last, -40), 8, true},
		{"body ahead of intact frames", flip(last, 30), 6, false},
		{"length ahead of intact frames", flip(last, 10), 6, false},
		{"end of an older segment", flip(second, -1), 5, false},
		{"missing segment", func(d *storetest.Disk) { _ = d.Remove(second) }, 3, false},
		{"frame of another log", func(d *storetest.Disk) { d.Overwrite(last, extend(nil, 2, 7)[6].Bytes) }, 6, false},
	} {
		t.Run(tc.name, func(t *testing.T) {
			disk := diskWith(t, chain)
			tc.damage(disk)
			wal := open(t, disk)
			if damage := wal.Damage(); damage == nil || damage.Torn != tc.torn || wal.State().Seq != tc.intact {
				t.Fatalf("damage %#v after frame %d, want torn=%v after frame %d", damage, wal.State().Seq, tc.torn, tc.intact)
			}
			_, err := reconcile(wal, chain)
			must(t, err)
			wantFrames(t, disk.Synced(), chain)
		})
	}
}

func TestReconcile(t *testing.T) {
	local := extend(nil, 1, 8) // frame 8 is anchored at frame 5
	for _, tc := range []struct {
		name             string
		local, committed []*store.Frame
		want             store.Reconciled
	}{
		{"all committed", local, local, store.Reconciled{}},
		{"uncommitted tail", local, local[:5], store.Reconciled{Dropped: 3}},
		{"nothing committed", local[:2], nil, store.Reconciled{Dropped: 2}},
		{"behind", local[:4], local, store.Reconciled{Fetched: 4}},
		{"empty disk", nil, local, store.Reconciled{Fetched: 8}},
		{"another owner went on", local, extend(local[:6], 2, 5), store.Reconciled{Dropped: 2, Fetched: 5}},
	} {
		t.Run(tc.name, func(t *testing.T) {
			disk := diskWith(t, tc.local)
			wal := open(t, disk)
			if got, err := reconcile(wal, tc.committed); err != nil || got != tc.want {
				t.Fatalf("got %+v, %v; want %+v", got, err, tc.want)
			}
			wantFrames(t, disk.Synced(), tc.committed)
			next := extend(tc.committed, 3, 2)
			appendAll(wal, next[len(tc.committed):])
			wantFrames(t, disk.Synced(), next)
		})
	}
}

func TestReconcileSurvivesAPowerCutAtEveryStep(t *testing.T) {
	local := extend(nil, 1, 8)
	committed, random := extend(local[:5], 2, 6), rand.New(rand.NewPCG(3, 4))
	for steps, done := 0, false; !done; steps++ {
		disk := diskWith(t, local)
		disk.Intercept(failFrom(steps))
		_, err := reconcile(open(t, disk), committed)
		done = err == nil

		after := disk.Crash(random)
		_, err = reconcile(open(t, after), committed)
		must(t, err)
		wantFrames(t, after.Synced(), committed)
	}
}

func TestAHoleInTheChangelogLeavesTheLogAlone(t *testing.T) {
	local, longer := extend(nil, 1, 8), extend(nil, 1, 12)
	for name, tc := range map[string]struct {
		committed []*store.Frame
		want      error
	}{
		"ends before the anchor":  {local[:4], store.ErrFork},
		"another history":         {extend(nil, 2, 8), store.ErrFork},
		"a frame left out":        {slices.Concat(longer[:8], longer[9:]), store.ErrGap},
		"trimmed past the log":    {longer[9:], store.ErrGap},
		"trimmed past a fork":     {extend(local[:6], 2, 4)[7:], store.ErrGap},
		"trimmed past the anchor": {local[7:], nil},
	} {
		t.Run(name, func(t *testing.T) {
			disk := diskWith(t, local)
			if _, err := reconcile(open(t, disk), tc.committed); !errors.Is(err, tc.want) {
				t.Errorf("got %v, want %v", err, tc.want)
			}
			wantFrames(t, disk, local)
		})
	}
}

func TestAFailedSyncIsNeverRetried(t *testing.T) {
	chain, disk, syncs := extend(nil, 1, 2), storetest.NewDisk(), 0
	disk.Intercept(func(op string) error {
		if op == "sync" {
			if syncs++; syncs == 1 {
				return errPower
			}
		}
		return nil
	})
	wal := open(t, disk)
	must(t, wal.Append(chain[0]))
	for _, err := range []error{wal.Sync(), wal.Sync(), wal.Append(chain[1])} {
		if !errors.Is(err, errPower) {
			t.Errorf("got %v, want the first error", err)
		}
	}
	if syncs != 1 {
		t.Errorf("synced %d times, want once", syncs)
	}
}

func TestALaterFormatIsRefused(t *testing.T) {
	disk := storetest.NewDisk()
	disk.Overwrite("00000000000000000001.wal", envelope(2, []byte("from the future")))
	if _, err := store.Open(disk, smallSegments); !errors.Is(err, store.ErrFormat) {
		t.Errorf("got %v, want ErrFormat", err)
	}
}

func TestRealDirectoryIsPrivateAndLocked(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "data")
	dir, err := store.OpenDir(path)
	must(t, err)
	chain := extend(nil, 1, 8)
	appendAll(open(t, dir), chain)
	_, err = reconcile(open(t, dir), chain[:5])
	must(t, err)

	names, err := dir.List()
	must(t, err)
	for _, name := range append(names, ".") {
		info, err := os.Stat(filepath.Join(path, name))
		must(t, err)
		if info.Mode().Perm()&0o077 != 0 {
			t.Errorf("%s has mode %v", name, info.Mode())
		}
	}
	if _, err := store.OpenDir(path); err == nil || !strings.Contains(err.Error(), "in use by another process") {
		t.Errorf("opened a second time: %v", err)
	}

	must(t, dir.Close())
	dir, err = store.OpenDir(path)
	must(t, err)
	wantFrames(t, dir, chain[:5])
	must(t, dir.Close())
}

package store_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/store"
	"github.com/hopstream/hopstream/internal/store/storetest"
)

func graphAt(seq uint64) string { return fmt.Sprint("the graph after frame ", seq) }

// grow appends frames, with a snapshot after every fourth. It returns how many were synced.
func grow(wal *store.WAL, frames []*store.Frame) int {
	for i, f := range frames {
		if appendAll(wal, frames[i:i+1]) == 0 {
			return i
		}
		if f.Seq%4 == 0 {
			if wal.EndSegment(); wal.Snapshots().Save(wal.State(), strings.NewReader(graphAt(f.Seq))) != nil {
				return i + 1
			}
		}
	}
	return len(frames)
}

func restored(snapshots *store.Snapshots) (graph []byte, err error) {
	err = snapshots.Restore(snapshots.Newest().Seq, func(r io.Reader) (err error) {
		graph, err = io.ReadAll(r)
		return err
	})
	return graph, err
}

// wantLog insists on a snapshot of one frame, and on all frames after it.
func wantLog(t *testing.T, disk store.FS, snapshot uint64, chain []*store.Frame) {
	t.Helper()
	if snapshot > 0 {
		if graph, err := restored(open(t, disk).Snapshots()); err != nil || string(graph) != graphAt(snapshot) {
			t.Fatalf("restored %q, %v; want %q", graph, err, graphAt(snapshot))
		}
	}
	wantFrames(t, disk, chain[snapshot:])
}

func wantFiles(t *testing.T, disk store.FS, want string) {
	t.Helper()
	names, _ := disk.List()
	for i := range names {
		names[i] = strings.TrimLeft(names[i], "0")
	}
	if got := strings.Join(names, " "); got != want {
		t.Errorf("got the files %s, want %s", got, want)
	}
}

func TestTwoSnapshotsAreKeptWithTheLogSinceTheOlder(t *testing.T) {
	chain, disk := extend(nil, 1, 16), storetest.NewDisk()
	grow(open(t, disk), chain[:14])
	wantFiles(t, disk.Synced(), "8.snapshot 9.wal 12.snapshot 12.wal 13.wal")
	wantLog(t, disk, 12, chain[:14])

	disk.Overwrite("00000000000000000012.snapshot", []byte("rot"))
	wantLog(t, disk, 8, chain[:14])
	wal := open(t, disk)
	if skipped := wal.Snapshots().Skipped(); len(skipped) != 1 {
		t.Errorf("skipped %v", skipped)
	}
	grow(wal, chain[14:])
	wantFiles(t, disk.Synced(), "8.snapshot 9.wal 12.wal 13.wal 16.snapshot 16.wal")
}

func TestPowerCutAtEveryStepOfASnapshot(t *testing.T) {
	chain, random := extend(nil, 1, 14), rand.New(rand.NewPCG(7, 8))
	for steps, synced := 0, 0; synced < len(chain); steps++ {
		disk := storetest.NewDisk()
		disk.Intercept(failFrom(steps))
		synced = grow(open(t, disk), chain)
		// A killed process leaves more than a power cut does.
		disk.Intercept(nil)
		for _, after := range []*storetest.Disk{disk.Crash(random), disk} {
			wal := open(t, after)
			kept := int(wal.State().Seq)
			if kept < synced || len(wal.Snapshots().Skipped()) > 0 {
				t.Fatalf("cut at step %d: %d frames are left of %d synced, and %v", steps, kept, synced, wal.Snapshots().Skipped())
			}
			grow(wal, chain[kept:])
			wantLog(t, after, wal.Snapshots().Newest().Seq, chain)
		}
	}
}

func TestDroppingAllFramesAfterASnapshotKeepsItsPlace(t *testing.T) {
	local := extend(extend(nil, 1, 4), 1, 2)
	committed := extend(local[:4], 2, 3)
	disk := storetest.NewDisk()
	running := open(t, disk)
	grow(running, local)
	reopened := disk.Synced()
	for disk, wal := range map[*storetest.Disk]*store.WAL{disk: running, reopened: open(t, reopened)} {
		if got, err := reconcile(wal, committed); err != nil || got != (store.Reconciled{Dropped: 2, Fetched: 3}) {
			t.Fatalf("got %+v, %v", got, err)
		}
		wantLog(t, disk.Synced(), 4, committed)
	}
}

func export(t *testing.T, state store.State, graph []byte) []byte {
	t.Helper()
	snapshots := open(t, storetest.NewDisk()).Snapshots()
	must(t, snapshots.Save(state, bytes.NewReader(graph)))
	var file bytes.Buffer
	must(t, snapshots.Export(state.Seq, &file))
	return file.Bytes()
}

func TestOnlyAnIntactSnapshotReplacesTheLog(t *testing.T) {
	chain, disk, source := extend(nil, 1, 22), storetest.NewDisk(), open(t, storetest.NewDisk())
	grow(open(t, disk), chain[:6])
	grow(source, chain[:20])
	file := export(t, source.State(), []byte(graphAt(20)))

	if err := open(t, disk).Snapshots().Install(bytes.NewReader(file[:len(file)-1])); !errors.Is(err, store.ErrDamaged) {
		t.Errorf("got %v, want ErrDamaged", err)
	}
	wantLog(t, disk, 4, chain[:6])

	must(t, open(t, disk).Snapshots().Install(bytes.NewReader(file)))
	wantFiles(t, disk.Synced(), "20.snapshot")
	_, err := reconcile(open(t, disk), chain[15:])
	must(t, err)
	wantLog(t, disk, 20, chain)
}

var sampleState = store.State{Header: sampleHeader, Hash: store.Hash{4, 5, 6}, Logged: 123456}

const sampleGraph = "the engine's bytes"

func TestGoldenSnapshot(t *testing.T) {
	const path = "testdata/format1.snapshot"
	written := export(t, sampleState, []byte(sampleGraph))
	if *update {
		must(t, os.WriteFile(path, written, 0o644))
	}
	golden, err := os.ReadFile(path)
	must(t, err)
	if !bytes.Equal(written, golden) {
		t.Errorf("the encoding changed, which needs a new format number:\n got %x\nwant %x", written, golden)
	}

	disk := storetest.NewDisk()
	disk.Overwrite("00000000000000000300.snapshot", golden)
	snapshots := open(t, disk).Snapshots()
	graph, err := restored(snapshots)
	must(t, err)
	if diff := cmp.Diff(store.Snapshot{State: sampleState, Size: int64(len(golden))}, snapshots.Newest()) + cmp.Diff(sampleGraph, string(graph)); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
}

func install(t *testing.T, file []byte) (*store.Snapshots, error) {
	t.Helper()
	snapshots := open(t, storetest.NewDisk()).Snapshots()
	return snapshots, snapshots.Install(bytes.NewReader(file))
}

func TestEveryFlippedBitAndEveryCutOfASnapshotIsNoticed(t *testing.T) {
	intact := export(t, sampleState, []byte(sampleGraph))
	damaged := [][]byte{append(slices.Clone(intact), 0)}
	for i := range intact {
		flipped := slices.Clone(intact)
		flipped[i] ^= 1 << (i % 8)
		damaged = append(damaged, flipped, intact[:i])
	}
	for _, file := range damaged {
		if _, err := install(t, file); !errors.Is(err, store.ErrDamaged) {
			t.Fatalf("got %v for %x", err, file)
		}
	}
}

func TestASnapshotOfManyBlocks(t *testing.T) {
	const block = 8 + 1<<20
	graph := make([]byte, 5<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(graph)
	file := export(t, sampleState, graph)
	snapshots, err := install(t, file)
	must(t, err)
	if got, err := restored(snapshots); err != nil || !bytes.Equal(got, graph) {
		t.Errorf("restored %d other bytes, %v", len(got), err)
	}
	if _, err := install(t, slices.Delete(file, 12+block, 12+2*block)); !errors.Is(err, store.ErrDamaged) {
		t.Errorf("without its second block: got %v", err)
	}
}

// blocks makes a snapshot file of any data, by the package comment.
func blocks(format uint32, data []byte) []byte {
	table := crc32.MakeTable(crc32.Castagnoli)
	file := binary.LittleEndian.AppendUint32([]byte("HOPS"), format)
	file = binary.LittleEndian.AppendUint32(file, crc32.Checksum(file, table))
	var checked []byte
	for _, block := range append(slices.Collect(slices.Chunk(data, 100)), nil) {
		length := binary.LittleEndian.AppendUint32(nil, uint32(len(block)))
		checked = slices.Concat(checked, length, block)
		file = slices.Concat(file, binary.LittleEndian.AppendUint32(length, crc32.Checksum(checked, table)), block)
	}
	return file
}

func TestASnapshotOfALaterFormatIsRefused(t *testing.T) {
	disk := storetest.NewDisk()
	disk.Overwrite("00000000000000000001.snapshot", blocks(2, []byte("from the future")))
	if _, err := store.Open(disk, smallSegments); !errors.Is(err, store.ErrFormat) {
		t.Errorf("got %v, want ErrFormat", err)
	}
}

func TestAGraphOfALaterFormatIsRefused(t *testing.T) {
	disk := storetest.NewDisk()
	disk.Overwrite("00000000000000000300.snapshot", export(t, sampleState, []byte("HOPG\x02")))
	loader, err := engine.NewLoader(engine.Config{})
	must(t, err)
	defer loader.Close()
	plain := func(config.Definition) engine.Config { return engine.Config{} }
	if err := open(t, disk).Load(t.Context(), loader, sampleState, plain, func(int) {}); !errors.Is(err, store.ErrFormat) {
		t.Errorf("got %v, want ErrFormat", err)
	}
}

// FuzzSnapshot tries its bytes as a file, and as what is behind the checksums.
func FuzzSnapshot(f *testing.F) {
	golden, err := os.ReadFile("testdata/format1.snapshot")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(golden)
	f.Add(golden[20 : len(golden)-8])
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, file := range [][]byte{data, blocks(1, data)} {
			first, err := install(t, file)
			if err != nil {
				continue
			}
			graph, err := restored(first)
			must(t, err)
			second, err := install(t, export(t, first.Newest().State, graph))
			must(t, err)
			if again, err := restored(second); err != nil || !bytes.Equal(again, graph) || second.Newest().Hash != first.Newest().Hash {
				t.Errorf("written again, the snapshot differs: %v", err)
			}
		}
	})
}

// FuzzWAL puts any bytes in a segment's place. What is read must be committed
// frames, and the changelog must mend the rest.
func FuzzWAL(f *testing.F) {
	chain := extend(nil, 1, 9)
	for _, frames := range [][]*store.Frame{chain[3:6], chain[3:4], chain[4:], extend(nil, 2, 6)[3:]} {
		var segment []byte
		for _, frame := range frames {
			segment = append(segment, frame.Bytes...)
		}
		f.Add(segment)
	}
	f.Fuzz(func(t *testing.T, segment []byte) {
		disk := diskWith(t, chain)
		disk.Overwrite("00000000000000000004.wal", segment)
		_, err := store.Inspect(disk)
		must(t, err)
		wal, err := store.Open(disk, smallSegments)
		if errors.Is(err, store.ErrFormat) {
			return
		}
		must(t, err)
		wantFrames(t, disk, chain[:wal.State().Seq])
		_, err = reconcile(wal, chain)
		must(t, err)
		wantFrames(t, disk.Synced(), chain)
	})
}

func TestInspectFindsDamageThatOpenDoesNotRead(t *testing.T) {
	disk := storetest.NewDisk()
	grow(open(t, disk), extend(nil, 1, 14))
	disk.Overwrite("00000000000000000008.snapshot", nil)
	must(t, disk.Remove("00000000000000000012.wal"))
	reports, err := store.Inspect(disk)
	must(t, err)
	var got []string
	for _, r := range reports {
		got = append(got, fmt.Sprint(r.First, "-", r.Last, " ", errors.Is(r.Problem, store.ErrDamaged)))
	}
	if want := []string{"0-8 true", "0-12 false", "9-11 false", "13-14 true"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

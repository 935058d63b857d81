package admin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/printable"
	"github.com/hopstream/hopstream/internal/store"
)

// maxCellBytes bounds text that comes from the files.
const maxCellBytes = 400

func checkExists(path string) error {
	if _, err := os.Stat(path); err != nil {
		return fmt.Errorf("open the data directory: %w; check data_dir, which is relative to the working directory", err)
	}
	return nil
}

func withLock(path string, use func(store.FS) error) error {
	if err := checkExists(path); err != nil {
		return err
	}
	dir, err := store.OpenDir(path)
	if err != nil {
		return err
	}
	return errors.Join(use(dir), dir.Close())
}

// Inspect describes a data directory. If a member is using it, files may vanish
// or seem cut short meanwhile.
func Inspect(out io.Writer, path string) error {
	if err := checkExists(path); err != nil {
		return err
	}
	dir := store.PeekDir(path)
	if _, err := listFiles(out, dir); err != nil {
		return err
	}
	wal, err := store.Open(dir, store.DefaultSegmentBytes)
	if err != nil {
		return err
	}
	state, committed := wal.State(), wal.Committed()
	t := newTable(out)
	t.row()
	t.row("log", fmt.Sprintf("frame %d, version %d, term %d", state.Seq, state.Version, state.Term))
	t.row("known to be committed", fmt.Sprintf("frame %d, version %d", committed.Seq, committed.Version))
	for _, p := range state.Positions {
		t.row("next input", fmt.Sprintf("%s partition %d offset %d", p.Topic, p.Partition, p.Offset))
	}
	if state.Deployment != nil {
		t.deployment(state.Deployment)
	}
	return t.Flush()
}

func (t table) deployment(d *store.Deployment) {
	t.row("cluster", d.ClusterID)
	for _, topic := range slices.Sorted(maps.Keys(d.TopicIDs)) {
		t.row("topic", topic+" with id "+d.TopicIDs[topic])
	}
	for _, a := range d.Analyses {
		t.row("analysis", a.Name+": "+a.Algorithm)
	}
	if d.WindowMillis > 0 {
		t.row("window", d.Window().String())
	}
	for _, c := range d.Snapshots {
		t.row("snapshot in Kafka", fmt.Sprintf("frame %d, version %d, %d bytes", c.Seq, c.Version, c.Size))
	}
}

// listFiles returns the first problem that a crash does not explain.
func listFiles(out io.Writer, dir store.FS) (damage, err error) {
	reports, err := store.Inspect(dir)
	if err != nil {
		return nil, err
	}
	t := newTable(out)
	t.row("FILE", "BYTES", "FRAMES", "STATE")
	for _, r := range reports {
		state := "intact"
		if torn, ok := errors.AsType[*store.DamageError](r.Problem); ok && torn.Torn {
			state = "ends in an interrupted write, which is harmless"
		} else if r.Problem != nil {
			state, damage = r.Problem.Error(), cmp.Or(damage, r.Problem)
		}
		t.row(r.Name, fmt.Sprint(r.Size), fmt.Sprintf("%d to %d", max(r.First, 1), r.Last), state)
	}
	return damage, t.Flush()
}

// Verify checks every file of a data directory that no process is using, and
// loads the graph from it as a member would.
func Verify(ctx context.Context, out io.Writer, path string) error {
	return withLock(path, func(dir store.FS) error {
		damage, err := listFiles(out, dir)
		if err != nil {
			return err
		}
		switch err := cmp.Or(damage, load(ctx, out, dir)); {
		case errors.Is(err, store.ErrFormat):
			return fmt.Errorf("data directory %q: %w", path, err)
		case err != nil:
			return fmt.Errorf("data directory %q is damaged: %w; check its disk; a member that is started on it fetches what it lacks from Kafka", path, err)
		}
		return nil
	})
}

func load(ctx context.Context, out io.Writer, dir store.FS) error {
	wal, err := store.Open(dir, store.DefaultSegmentBytes)
	if err != nil {
		return err
	}
	if damage := wal.Damage(); damage != nil && !damage.Torn {
		return damage
	}
	loader, err := engine.NewLoader(engine.Config{})
	if err != nil {
		return err
	}
	defer loader.Close()
	windowOnly := func(d config.Definition) engine.Config { return engine.Config{Window: d.Window()} } // the files hold no results
	if err := wal.Load(ctx, loader, wal.State(), windowOnly, func(int) {}); err != nil {
		return err
	}
	graph := loader.Finish()
	defer graph.Close()
	vertices, edges := graph.Size()
	_, err = fmt.Fprintf(out, "\nThe graph loads: version %d, %d vertices, %d edges.\n", graph.Version(), vertices, edges)
	return err
}

type table struct{ *tabwriter.Writer }

func newTable(out io.Writer) table { return table{tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)} }

func (t table) row(cells ...string) {
	for i, cell := range cells {
		cells[i] = printable.Line(cell, maxCellBytes)
	}
	fmt.Fprintln(t, strings.Join(cells, "\t"))
}

package engine_test

import (
	"bytes"
	"errors"
	"flag"
	"io"
	"os"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/hopstream/hopstream/engine"
)

var writeGolden = flag.Bool("write-golden", false, "write the snapshots of a new format into testdata")

var (
	goldenWindows = map[string]time.Duration{"testdata/snapshot-1.bin": 0, "testdata/snapshot-1-timed.bin": time.Second}
	goldenUpdates = []engine.Update{
		{Op: engine.InsVertex, Vertex: "gone"},
		at(1000, ins("b", "ä", 0.1)), at(1500, ins("b", "ä", 0.1)), at(1200, ins("ä", "c", 7)), at(1100, ins("r", "b", 1e300)),
		{Op: engine.Mark, Vertex: "r", Set: roots, Score: -0.5},
		{Op: engine.DelVertex, Vertex: "gone"},
		at(1300, ins("gone", "c", 0)),
	}
)

func snapshotOf(g *engine.Graph) []byte {
	var image bytes.Buffer
	snapshot := g.Snapshot()
	defer snapshot.Close()
	must(snapshot.WriteTo(&image))
	return image.Bytes()
}

func restore(config engine.Config, image io.Reader) (*engine.Graph, error) {
	loader := must(engine.NewLoader(config))
	defer loader.Close()
	if err := loader.Restore(image); err != nil {
		return nil, err
	}
	return loader.Finish(), nil
}

func TestGoldenSnapshotsOpen(t *testing.T) {
	for path, window := range goldenWindows {
		config := engine.Config{Analyses: allAnalyses(), Window: window}
		if *writeGolden {
			loader := must(engine.NewLoader(config))
			must(0, loader.Load(goldenUpdates))
			must(0, os.WriteFile(path, snapshotOf(loader.Finish()), 0o644))
		}
		image := bytes.NewBuffer(append(must(os.ReadFile(path)), "more"...))
		g := must(restore(config, image))
		defer g.Close()
		if score, _ := g.Score("r", roots); score != -0.5 || image.String() != "more" {
			t.Errorf("%s: the score is %v, and %q is left unread", path, score, image)
		}
		c := newChecker(t, g, config, []string{"r", "b", "ä", "c", "gone"}, goldenUpdates)
		for watermark := int64(2000); watermark <= 2500; watermark += 100 {
			u := engine.Update{Op: engine.Expire, Watermark: watermark}
			c.check(u, must(g.Apply(u)))
			c.checkSize()
		}
	}
}

func TestASnapshotThatIsCutShortOrNewerIsRefused(t *testing.T) {
	image := must(os.ReadFile("testdata/snapshot-1.bin"))
	for size := range image {
		if _, err := restore(engine.Config{}, bytes.NewReader(image[:size])); err == nil {
			t.Errorf("%d of %d bytes were restored", size, len(image))
		}
	}
	image[len("HOPG")]++
	if _, err := restore(engine.Config{}, bytes.NewReader(image)); !errors.Is(err, engine.ErrSnapshotFormat) {
		t.Errorf("a later format gave %v", err)
	}
}

func TestASnapshotIsOfOneVersionWhileEpochsRun(t *testing.T) {
	const size = 100_000
	edges := series(2*size, func(i int) engine.Update { return ins(id(i%size), id(i/50), float64(i/size)) })
	g := newGraph(t, engine.Config{Analyses: []engine.Analysis{}, Workers: 2})
	session := g.NewSession()
	session.Submit(must(g.Prepare(edges[:size])))
	drain(g)

	var epochs sync.WaitGroup
	var image bytes.Buffer
	snapshot := g.Snapshot()
	session.Submit(must(g.Prepare(slices.Concat(edges[size:], thenDeleted(edges[:size:size])[size:]))))
	epochs.Go(func() { drain(g) })
	must(snapshot.WriteTo(&image))
	snapshot.Close()
	epochs.Wait()

	restored := must(restore(engine.Config{}, &image))
	defer restored.Close()
	_, before := restored.Size()
	must(restored.Apply(txn(thenDeleted(edges[:size:size])[size:]...)))
	if _, after := restored.Size(); before != size || after != 0 {
		t.Errorf("the snapshot has %d edges, of which %d are not those of its version", before, after)
	}
}

func TestASnapshotKeepsTheAgeOfAVertexThatIsBornAgain(t *testing.T) {
	g := newGraph(t, engine.Config{})
	must(g.Apply(ins("old", "young", 1)))
	var image bytes.Buffer
	snapshot := g.Snapshot()
	defer snapshot.Close()
	must(g.Apply(txn(engine.Update{Op: engine.DelVertex, Vertex: "old"}, mark("old"))))
	must(snapshot.WriteTo(&image))

	restored := must(restore(engine.Config{Analyses: allAnalyses()}, &image))
	defer restored.Close()
	_, marked := restored.Score("old", roots)
	if label := must(restored.NewReader().Value(1, "wcc", "young")).Label; label != "old" || marked {
		t.Errorf("the component is that of %q, and old is marked: %v", label, marked)
	}
}

func FuzzRestore(f *testing.F) {
	for path := range goldenWindows {
		f.Add(must(os.ReadFile(path)))
	}
	f.Fuzz(func(t *testing.T, image []byte) {
		config := engine.Config{Analyses: allAnalyses(), Workers: 1}
		g, err := restore(config, bytes.NewReader(image))
		if err != nil {
			return
		}
		defer g.Close()
		again := must(restore(config, bytes.NewReader(snapshotOf(g))))
		defer again.Close()
		vertices, edges := g.Size()
		if v, e := again.Size(); v != vertices || e != edges {
			t.Errorf("%d vertices and %d edges came back as %d and %d", vertices, edges, v, e)
		}
	})
}

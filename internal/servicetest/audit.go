package servicetest

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/oracle"
	"github.com/hopstream/hopstream/producer"
	"github.com/hopstream/hopstream/schemas"
)

// oracleChecks is at about how many versions all values are computed from scratch.
const oracleChecks = 100

// Results returns the committed results, one for each record of their topic.
func (d *Deployment) Results() ([]schemas.Result, []*kgo.Record) {
	d.t.Helper()
	cfg := d.Config(".")
	decoder, err := schemas.NewResultDecoder(cfg.Output.Format, d.Registry(), cfg.LabelAnalyses()...)
	Must(d.t, err)
	records := d.Read(cfg.ResultsTopic())
	results := make([]schemas.Result, len(records))
	for i, record := range records {
		results[i], err = decoder.Decode(d.t.Context(), record)
		Must(d.t, err)
	}
	return results, records
}

// Registry returns a client of the embedded registry, or nil.
func (d *Deployment) Registry() *schemas.Registry {
	d.t.Helper()
	if d.Embedded == nil {
		return nil
	}
	registry, err := schemas.NewRegistry(d.Embedded.RegistryURL())
	Must(d.t, err)
	return registry
}

// Audit waits for the lag to be 0, and then holds a deployment with emit: all to
// its promise. Each committed input record has exactly one outcome, in partition
// order; versions have no gaps; and the values are those computed from scratch.
func (d *Deployment) Audit() {
	d.t.Helper()
	d.AwaitNoLag()
	a := audit{t: d.t, cfg: d.Config("."), graph: oracle.New(), values: map[string]map[string]engine.Value{}}
	for _, analysis := range a.cfg.Analyses {
		a.values[analysis.Name] = map[string]engine.Value{}
	}
	a.sortInput(d.Read(d.Input), d.Registry())

	for _, letter := range d.Read(a.cfg.DeadLettersTopic()) {
		a.deadLetter(letter)
	}
	results, records := d.Results()
	for i := range results {
		a.result(&results[i], records[i])
		if last := i == len(results)-1; last || (a.last.Part == a.last.Parts && i%(len(results)/oracleChecks+1) == 0) {
			a.compareValues()
		}
	}
	for _, owed := range slices.Concat(slices.Collect(maps.Values(a.good)), slices.Collect(maps.Values(a.bad))) {
		if len(owed) > 0 {
			d.t.Fatalf("partition %d offset %d has no outcome", owed[0].Partition, owed[0].Offset)
		}
	}
}

type audit struct {
	t   *testing.T
	cfg *config.Config
	// By partition, the records that are still owed a result, and a dead letter.
	good, bad map[int32][]input

	last   schemas.Result
	source *kgo.Record // of last
	graph  *oracle.Graph
	values map[string]map[string]engine.Value // folded from the results
}

type input struct {
	*kgo.Record
	update engine.Update
}

func (a *audit) sortInput(records []*kgo.Record, registry *schemas.Registry) {
	decoder, err := a.cfg.NewDecoder(a.cfg.Inputs[0], registry)
	Must(a.t, err)
	a.good, a.bad = map[int32][]input{}, map[int32][]input{}
	for _, record := range records {
		update, err := decoder.Decode(a.t.Context(), record)
		owed := a.good
		if _, rejected := errors.AsType[*schemas.Rejection](err); rejected {
			owed = a.bad
		} else {
			Must(a.t, err)
		}
		owed[record.Partition] = append(owed[record.Partition], input{record, update})
	}
}

// take insists that an outcome is for the next record that is owed one.
func (a *audit) take(owed map[int32][]input, outcome string, partition int32, offset int64) input {
	queue := owed[partition]
	if len(queue) == 0 || queue[0].Offset != offset {
		a.t.Fatalf("%s is for partition %d offset %d, which is repeated, out of order or not owed one", outcome, partition, offset)
	}
	owed[partition] = queue[1:]
	return queue[0]
}

func (a *audit) deadLetter(letter *kgo.Record) {
	partition, err := strconv.ParseInt(Header(letter, schemas.HeaderErrorPartition), 10, 32)
	Must(a.t, err)
	offset, err := strconv.ParseInt(Header(letter, schemas.HeaderErrorOffset), 10, 64)
	Must(a.t, err)
	original := a.take(a.bad, "a dead letter", int32(partition), offset)
	a.compareEnvelope(letter, original.Record)
	if Header(letter, producer.HeaderOmitted) == "" && !bytes.Equal(letter.Value, original.Value) {
		a.t.Fatalf("the dead letter of %q has the value %q", original.Value, letter.Value)
	}
}

func (a *audit) result(r *schemas.Result, record *kgo.Record) {
	place := fmt.Sprintf("version %d (part %d of %d, previous %d)", r.Version, r.Part, r.Parts, r.Previous)
	version, part := a.last.Version, a.last.Part+1
	if a.last.Part == a.last.Parts {
		version, part = version+1, 1
	}
	if r.Version != version || r.Part != part || r.Previous != version-1 {
		a.t.Fatalf("%s stands where part %d of version %d belongs", place, part, version)
	}
	a.last = *r
	if part == 1 {
		a.apply(r, place)
	}
	if a.source != nil {
		a.compareEnvelope(record, a.source)
	}
	for _, change := range r.Changes {
		values := a.values[change.Analysis]
		if values[change.Vertex] != change.Old || change.Old == change.New {
			a.t.Fatalf("%s has the change %+v, but the value was %+v", place, change, values[change.Vertex])
		}
		if values[change.Vertex] = change.New; !change.New.Valid {
			delete(values, change.Vertex)
		}
	}
}

func (a *audit) apply(r *schemas.Result, place string) {
	if r.Cause == schemas.CauseRecord {
		in := a.take(a.good, place, r.Source.Partition, r.Source.Offset)
		a.source = in.Record
		a.graph.Apply(in.update)
		return
	}
	a.source = nil
	marked := false
	for _, set := range slices.Sorted(maps.Keys(a.cfg.Sets)) {
		for _, vertex := range a.cfg.Sets[set] {
			if !a.graph.Marked(vertex, set) {
				marked = a.graph.Apply(engine.Update{Op: engine.Mark, Vertex: vertex, Set: set, Score: 1})
			}
		}
	}
	if !marked {
		a.t.Fatalf("%s has cause %v, but no mark was missing", place, r.Cause)
	}
}

func (a *audit) compareEnvelope(output, original *kgo.Record) {
	if Header(output, producer.HeaderOmitted) != "" {
		return
	}
	kept := output.Headers[:min(len(output.Headers), len(original.Headers))]
	sameHeader := func(a, b kgo.RecordHeader) bool { return a.Key == b.Key && bytes.Equal(a.Value, b.Value) }
	if !bytes.Equal(output.Key, original.Key) || !slices.EqualFunc(kept, original.Headers, sameHeader) {
		a.t.Fatalf("offset %d of %s lacks the key or headers of its input", output.Offset, output.Topic)
	}
}

func (a *audit) compareValues() {
	if a.last.Part != a.last.Parts {
		a.t.Fatalf("version %d ends with part %d of %d", a.last.Version, a.last.Part, a.last.Parts)
	}
	for _, analysis := range a.cfg.Analyses {
		if want, got := a.graph.Values(analysis.Algorithm, analysis.Roots), a.values[analysis.Name]; !maps.Equal(want, got) {
			a.t.Fatalf("%s at version %d (-from scratch +folded):\n%s", analysis.Name, a.last.Version, cmp.Diff(want, got))
		}
	}
}

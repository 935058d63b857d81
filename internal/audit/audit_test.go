package audit_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/audit"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/ingest"
	"github.com/hopstream/hopstream/internal/servicetest"
	"github.com/hopstream/hopstream/schemas"
)

// story makes versions 2 to 7, of offsets 0, 1, 3, 4, 5 and 8. Offsets 2, 9
// and 10 are rejected, 6 is aborted, and 7 is its marker.
func story(t *testing.T, emit config.Emit) *servicetest.Deployment {
	d := servicetest.NewEmbedded(t, 1)
	d.Settings["sets"] = "{watchlist: [a]}"
	d.Settings["analyses"] = "[{name: cost, algorithm: sssp, roots: watchlist}]"
	d.Settings["output"] = fmt.Sprintf("{emit: %s}", emit)
	edge := func(src, dst string) string { return fmt.Sprintf(`{"op":"ins_edge","src":%q,"dst":%q}`, src, dst) }
	d.Send(d.Records(edge("a", "b"), edge("b", "c"), "bad", edge("x", "y"), edge("y", "z"), edge("c", "d"))...)
	d.SendInTransaction(kgo.TryAbort, d.Records(edge("p", "q"))...)
	d.Send(d.Records(edge("z", "x"), "worse", "worst")...)
	process(t, d)
	return d
}

func wantFinding(t *testing.T, report *audit.Report, kind audit.Kind, text string) {
	t.Helper()
	var printed strings.Builder
	must(t, report.Print(&printed))
	if !slices.Equal(kinds(report), []audit.Kind{kind}) || !strings.Contains(printed.String(), text) {
		t.Errorf("want only findings of the kind %s, and %q, in:\n%s", kind, text, &printed)
	}
}

// wantClean takes a part of each note on what was not checked.
func wantClean(t *testing.T, report *audit.Report, notes ...string) {
	t.Helper()
	if len(report.Findings) > 0 || !slices.EqualFunc(report.Unchecked, notes, strings.Contains) {
		t.Errorf("got the findings %v and the notes %q, want none and %q", report.Findings, report.Unchecked, notes)
	}
}

func TestForgeries(t *testing.T) {
	d := story(t, config.EmitAll)
	set := func(i int, key string, value any) func(*output) {
		return func(o *output) { o.edit(t, i, func(result object) { result[key] = value }) }
	}
	change := func(vertex string, before, after any) []object {
		return []object{{"analysis": "cost", "vertex": vertex, "old": before, "new": after}}
	}
	via := func(i int, parent any) func(*output) {
		return func(o *output) {
			o.edit(t, i, func(result object) { result["changes"].([]any)[0].(object)["via"] = parent })
		}
	}
	for name, tc := range map[string]struct {
		forge func(*output)
		kind  audit.Kind
		text  string
	}{
		"a result sent twice": {
			func(o *output) { o.results = slices.Insert(o.results, 3, o.results[2]) },
			audit.Duplicate, "results partition 0 offset 3: version 3, part 1, comes after version 3",
		},
		"a record applied twice": {
			func(o *output) { o.results = slices.Insert(o.results, 4, o.results[3]); o.renumber(t) },
			audit.Duplicate, "second outcome of " + d.Input + " partition 0 offset 3",
		},
		"a dead letter sent twice": {
			func(o *output) { o.letters = append(o.letters, o.letters[2]) },
			audit.Duplicate, "dead-letters partition 0 offset 3: it is a second outcome",
		},
		"a dead letter and a result": {
			func(o *output) {
				o.letters = slices.Insert(o.letters, 0, &kgo.Record{Headers: []kgo.RecordHeader{
					{Key: schemas.HeaderErrorTopic, Value: []byte(d.Input)},
					{Key: schemas.HeaderErrorPartition, Value: []byte("0")},
					{Key: schemas.HeaderErrorOffset, Value: []byte("1")},
				}})
			},
			audit.Duplicate, "second outcome of " + d.Input + " partition 0 offset 1",
		},
		"a lost record": {
			func(o *output) { o.results = slices.Delete(o.results, 3, 4); o.renumber(t) },
			audit.Lost, d.Input + " partition 0 offset 3: the record has neither",
		},
		"a lost last result": {func(o *output) { o.results = o.results[:6] }, audit.Lost, "offset 8: the record has neither"},
		"a lost dead letter": {func(o *output) { o.letters = o.letters[1:] }, audit.Lost, "offset 2: the record has neither"},
		"two records swapped": {
			func(o *output) { o.results[3], o.results[4] = o.results[4], o.results[3]; o.renumber(t) },
			audit.Reordered, "offset 3, and comes after that of a later record",
		},
		"a version skipped":  {set(6, "version", 8), audit.Gap, "version 8 follows version 6"},
		"a wrong previous":   {set(6, "previous", 5), audit.Gap, "version 7 names 5"},
		"a missing part":     {set(3, "parts", 2), audit.Gap, "version 4 ends with part 1 of 2"},
		"a half last result": {set(6, "parts", 2), audit.Gap, "version 7 ends with part 1 of 2"},
		"a wrong value":      {set(5, "changes", change("d", nil, 4)), audit.WrongValue, `cost of "d" 4, and a computation from scratch with this configuration gives 3`},
		"a missed change":    {set(5, "changes", nil), audit.WrongValue, `at version 6 the results make cost of "d" null`},
		"a wrong old value":  {set(5, "changes", change("d", 9, 3)), audit.WrongValue, "from 9 to 3, and the results before it make that null"},
		"a via with no edge": {via(5, "b"), audit.WrongValue, `version 6 makes cost of "d" 3 via "b", which`},
		"no via":             {via(5, nil), audit.WrongValue, `cost of "d" 3 via null`},
		"a via of a root":    {via(0, "b"), audit.WrongValue, `cost of "a" 0 via "b"`},
		"a value that is wrong for one version": {
			func(o *output) { set(3, "changes", change("b", 1, 7))(o); set(4, "changes", change("b", 7, 1))(o) },
			audit.WrongValue, `at version 4 the results make cost of "b" 7`,
		},
		"an aborted record applied": {
			func(o *output) {
				o.results = slices.Insert(o.results, 6, o.results[3])
				set(6, "source", object{"topic": d.Input, "partition": 0, "offset": 6})(o)
				o.renumber(t)
			},
			audit.Phantom, "offset 6, where there is no committed record",
		},
		"a foreign record":    {func(o *output) { o.results = append(o.results, &kgo.Record{Value: []byte("\x1b[2J")}) }, audit.Malformed, "offset 7"},
		"another key":         {func(o *output) { o.results[2].Key = []byte("k") }, audit.Malformed, "version 3 lacks the key"},
		"another dead letter": {func(o *output) { o.letters[1].Value = []byte("v") }, audit.Malformed, "are not those of"},
	} {
		t.Run(name, func(t *testing.T) {
			wantFinding(t, run(t, forge(t, d, tc.forge), audit.Options{Every: 1}), tc.kind, tc.text)
		})
	}
	t.Run("a true copy", func(t *testing.T) {
		report := run(t, forge(t, d, func(*output) {}), audit.Options{})
		if wantClean(t, report); report.Inputs != 9 || report.Results != 7 || report.DeadLetters != 3 || report.LastVersion != 7 {
			t.Errorf("got %+v", report)
		}
	})
	t.Run("a late start", func(t *testing.T) {
		cfg := forge(t, d, func(o *output) {
			o.results = slices.Concat(o.results[:1], o.results[3:5], o.results[6:])
			o.renumber(t)
		})
		wantFinding(t, run(t, cfg, audit.Options{}), audit.Lost, "--late-start")
		if report := run(t, cfg, audit.Options{LateStart: true}); len(report.Findings) != 1 || report.Findings[0].Place.Offset != 5 {
			t.Errorf("got %v, want only offset 5 to be lost", report.Findings)
		}
	})
}

func TestFindingsAreLimited(t *testing.T) {
	d := servicetest.NewEmbedded(t, 2)
	d.Send(d.Updates(3 * audit.MaxFindings)...)
	process(t, d)
	report := run(t, forge(t, d, func(o *output) { o.results = o.results[:1] }), audit.Options{})
	if wantFinding(t, report, audit.Lost, "anything after the first 100"); len(report.Findings) != audit.MaxFindings {
		t.Errorf("got %d findings", len(report.Findings))
	}
}

func TestOnlyChangesEmitted(t *testing.T) {
	const silent = "each record without a result"
	d := story(t, config.EmitChanges)
	wantClean(t, run(t, d.Config("."), audit.Options{}), silent)
	cfg := forge(t, d, func(o *output) { o.results = o.results[:3] })
	wantFinding(t, run(t, cfg, audit.Options{}), audit.WrongValue, `cost of "d" null`)
	cfg = forge(t, d, func(o *output) { o.edit(t, 3, func(result object) { result["version"] = 5 }) })
	wantFinding(t, run(t, cfg, audit.Options{}), audit.Lost, "2 records have no result, and only 1")

	d = servicetest.NewEmbedded(t, 3)
	d.Settings["output"] = "{emit: changes}"
	d.Send(slices.DeleteFunc(d.Updates(80), func(r *kgo.Record) bool { return !strings.HasPrefix(string(r.Value), `{"op":"ins_edge"`) })...)
	process(t, d)
	report := run(t, d.Config("."), audit.Options{})
	if wantClean(t, report, silent, "before the last version", "last values of rings"); report.Computations != 1 {
		t.Errorf("computed %d times, want once", report.Computations)
	}
	d.Send(d.Updates(500)...)
	process(t, d)
	wantClean(t, run(t, d.Config("."), audit.Options{}), silent, "before the last version", "last version's values")
}

func TestRetentionIsNoFinding(t *testing.T) {
	d := story(t, config.EmitAll)
	trim := func(topic string, offset int64) {
		_, err := d.Admin.DeleteRecords(t.Context(), kadm.Offsets{topic: {0: {Topic: topic, At: offset}}})
		must(t, err)
	}
	cfg := forge(t, d, func(*output) {})
	trim(cfg.DeadLettersTopic(), 1)
	wantClean(t, run(t, cfg, audit.Options{}), "dead letters have been deleted")

	cfg = forge(t, d, func(*output) {})
	trim(cfg.ResultsTopic(), 2)
	wantClean(t, run(t, cfg, audit.Options{}), "deleted the oldest results", "before its first result")

	trim(d.Input, 3)
	wantClean(t, run(t, d.Config("."), audit.Options{}), "values from version 2 on", "retention has deleted")
	cfg = forge(t, d, func(o *output) { o.results = slices.Delete(o.results, 4, 5); o.renumber(t) })
	wantFinding(t, run(t, cfg, audit.Options{}), audit.Lost, "offset 4")
}

func TestAvroPartsAndSeveralInputs(t *testing.T) {
	d := servicetest.NewEmbedded(t, 3)
	payments := d.Name + ".payments"
	d.Settings["inputs"] = fmt.Sprintf("[{topic: %s}, {topic: %s, format: avro, edge: {src: payer, dst: payee}}]", d.Input, payments)
	d.Settings["output"] = "{format: avro}"
	cfg := d.Config(".")
	d.CreateTopic(payments, 2, nil)
	d.CreateTopic(cfg.ResultsTopic(), 1, map[string]*string{"max.message.bytes": new("2048")})
	encoder, err := ingest.NewUpdateEncoder(t.Context(), schemas.Avro, &cfg.Inputs[1].Mapping, d.Registry(), payments)
	must(t, err)
	for i := 100; i > 0; i-- { // a chain, joined to a root at last
		value, err := encoder.Encode(nil, &engine.Update{Op: engine.InsEdge, Src: fmt.Sprint("v", i*100-100), Dst: fmt.Sprint("v", i*100), Weight: 1})
		must(t, err)
		d.Send(&kgo.Record{Topic: payments, Value: value}, &kgo.Record{Topic: payments, Partition: 1, Value: []byte("not Avro")})
	}
	process(t, d)
	d.Send(d.Updates(1000)...)
	process(t, d)
	process(t, d) // marks again what the updates have unmarked
	report := run(t, cfg, audit.Options{})
	if wantClean(t, report); report.Inputs != 1200 || report.Results >= int64(len(d.Read(cfg.ResultsTopic()))) {
		t.Errorf("got %+v, want 1200 inputs, and a result in several parts", report)
	}
}

func TestALiveDeployment(t *testing.T) {
	d := servicetest.New(t, 4)
	d.Send(d.Updates(100)...)
	process(t, d)
	defer serve(t, d)()
	ctx, stop := context.WithCancel(t.Context())
	var feeder sync.WaitGroup
	defer feeder.Wait()
	defer stop()
	feeder.Go(func() {
		for sent := 0; sent < 20_000 && d.TrySend(ctx, d.Updates(5)) == nil; {
			sent += 5
		}
	})
	for last, audits := engine.Version(0), 0; audits < 3 && last < 15_000; {
		report := run(t, d.Config("."), audit.Options{})
		if wantClean(t, report); report.LastVersion > last {
			last, audits = report.LastVersion, audits+1
		}
	}
}

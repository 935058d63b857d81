package audit

import (
	"context"
	"maps"
	"slices"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/hopstream/hopstream/internal/encode"
	"github.com/hopstream/hopstream/schemas"
)

// An entry is the latest record of a key in the values topic.
type entry struct {
	schemas.Value
	at Place
}

// checkTable holds the values topic against the folded results. A tombstone
// has no version, so that a value is missing can be told only at rest.
func (a *auditor) checkTable(ctx context.Context, wholeResults bool) error {
	topic := a.cfg.ValuesTopic()
	switch {
	case !a.cfg.Output.Values:
		return nil
	case len(a.cut.all(topic)) == 0:
		a.report.skip("%s, which does not exist", topic)
		return nil
	case a.values.partial:
		a.report.skip("%s, as retention has deleted the oldest results", topic)
		return nil
	}
	entries, err := a.readTable(ctx, topic)
	if err != nil {
		return err
	}
	for _, key := range slices.Sorted(maps.Keys(entries)) {
		e := entries[key]
		if want := a.values.folded[e.Analysis][e.Vertex]; e.Version <= a.report.LastVersion && e.Value.Value != want {
			a.report.find(WrongValue, e.at, "%s of %q is %s, and the results make it %s", e.Analysis, e.Vertex, spell(e.Value.Value), spell(want))
		}
	}
	ends, err := a.cut.list(ctx, a.cfg.ResultsTopic(), (*kadm.Client).ListEndOffsets)
	if wholeResults && ends[0].Offset == a.cut.first(a.cfg.ResultsTopic()).End {
		a.checkNoneMissing(topic, entries)
	} else {
		a.report.skip("that %s lacks no value, as the deployment is at work", topic)
	}
	return err
}

func (a *auditor) readTable(ctx context.Context, topic string) (map[string]entry, error) {
	entries := map[string]entry{}
	for _, p := range a.cut.all(topic) {
		for record, err := range p.before(ctx, p.End) {
			var value *schemas.Value
			if err == nil {
				value, err = decode(ctx, a, record, (*schemas.Decoder).DecodeValue)
			}
			switch {
			case err != nil:
				return nil, err
			case value != nil && value.Value.Valid:
				entries[string(record.Key)] = entry{*value, placeOf(record)}
			case value != nil:
				delete(entries, string(record.Key))
			}
		}
	}
	return entries, nil
}

func (a *auditor) checkNoneMissing(topic string, entries map[string]entry) {
	for _, name := range slices.Sorted(maps.Keys(a.values.folded)) {
		folded := a.values.folded[name]
		for _, vertex := range slices.Sorted(maps.Keys(folded)) {
			key := encode.AppendValueKey(nil, &schemas.Value{Analysis: name, Vertex: vertex})
			if _, found := entries[string(key)]; !found {
				a.report.find(WrongValue, Place{topic, 0, a.cut.first(topic).End}, "the topic lacks %s of %q, which the results make %s", name, vertex, spell(folded[vertex]))
			}
		}
	}
}

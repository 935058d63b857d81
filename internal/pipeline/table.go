package pipeline

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/store"
	"github.com/hopstream/hopstream/schemas"
)

// fillTable brings a values topic up to the present version: one that is new, or
// that was not kept for a while. It takes many transactions, and only the last
// says that the topic is whole, so the next owner would start over.
func (a *applier) fillTable(ctx context.Context) error {
	a.log.Info("writing the whole table of values", "topic", a.cfg.ValuesTopic())
	reader := a.graph.NewReader()
	defer reader.Close()
	err := a.dropStaleValues(ctx, reader)
	for i := 0; i < len(a.cfg.Analyses) && err == nil; i++ {
		err = a.addValues(ctx, reader, a.cfg.Analyses[i].Name)
	}
	if err != nil {
		return err
	}
	a.hasTable = true
	a.amend(func(d *store.Deployment) { d.ValuesTopicID = a.cluster.ValuesTopicID })
	return nil
}

// dropStaleValues adds a tombstone for each key of the topic that has no value now.
func (a *applier) dropStaleValues(ctx context.Context, reader *engine.Reader) error {
	return kafka.ReadAll(ctx, a.dial, "values", a.cfg.ValuesTopic(), func(record *kgo.Record) error {
		if record.Value == nil {
			return nil
		}
		analysis, vertex, _ := strings.Cut(string(record.Key), "/")
		switch value, err := reader.Value(a.version, analysis, vertex); {
		case err != nil && !errors.Is(err, engine.ErrUnknownAnalysis):
			return fmt.Errorf("check topic %q for stale values: %w", record.Topic, err)
		case value.Valid:
			return nil
		}
		return a.addValue(ctx, &schemas.Value{Analysis: analysis, Vertex: vertex})
	})
}

// addValues copies them first, as it must not wait for the store with the graph locked.
func (a *applier) addValues(ctx context.Context, reader *engine.Reader, analysis string) error {
	type row struct {
		vertex string
		value  engine.Value
	}
	var rows []row
	err := reader.Values(a.version, analysis, func(vertex string, value engine.Value) { rows = append(rows, row{vertex, value}) })
	for i := 0; i < len(rows) && err == nil; i++ {
		err = a.addValue(ctx, &schemas.Value{Version: a.version, Analysis: analysis, Vertex: rows[i].vertex, Value: rows[i].value})
	}
	return err
}

func (a *applier) addValue(ctx context.Context, value *schemas.Value) error {
	if err := a.open.records.AddValue(value); err != nil {
		return kafka.Stopf("%w", err)
	}
	if a.open.used = true; a.open.size() >= a.limits.frameBytes {
		return a.handOver(ctx)
	}
	return nil
}

// Package replay runs files through the engine, without Kafka.
package replay

import (
	"context"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/files"
	"github.com/hopstream/hopstream/schemas"
)

const batchUpdates = 4096

// A batch is a run of updates, and where each came from.
type batch struct {
	updates []engine.Update
	sources []schemas.Source
	size    int // counts the updates inside txns too
}

// Run applies the files' records in order, and gives each version to out. If a
// file cannot be read to its end, the records before the failure still get theirs.
func Run(ctx context.Context, cfg *config.Config, list []files.File, options files.Options, out *Printer) (files.Totals, error) {
	graph, err := engine.New(cfg.EngineConfig())
	if err != nil {
		return files.Totals{}, err
	}
	defer graph.Close()
	r := replayer{graph: graph, session: graph.NewEdgeSession(), out: out}
	if err := r.markSets(cfg); err != nil {
		return files.Totals{}, err
	}

	// The next batch is read while the engine works on this one.
	ctx, stopReading := context.WithCancel(ctx)
	defer stopReading()
	var totals files.Totals
	var readErr error
	batches := make(chan batch, 1)
	go func() {
		defer close(batches)
		totals, readErr = read(ctx, list, options, batches)
	}()
	for b := range batches {
		if err != nil {
			continue // until the reader has stopped
		}
		if err = r.apply(b); err != nil {
			stopReading()
		}
	}
	if err != nil {
		return totals, err
	}
	return totals, readErr
}

func read(ctx context.Context, list []files.File, options files.Options, batches chan<- batch) (files.Totals, error) {
	var b batch
	handOver := func() {
		if n := len(b.updates); n > 0 {
			batches <- b
			b = batch{updates: make([]engine.Update, 0, n), sources: make([]schemas.Source, 0, n)}
		}
	}
	defer handOver()
	options.Waiting = handOver
	return files.Read(ctx, list, options, func(r *files.Record) error {
		b.updates = append(b.updates, r.Update)
		b.sources = append(b.sources, schemas.Source{Topic: r.File.Input.Topic, Offset: r.Offset})
		if b.size += 1 + len(r.Update.Updates); b.size >= batchUpdates {
			handOver()
		}
		return nil
	})
}

// A replayer uses one session for all files, so that they take effect in the
// order given, and time runs on from one into the next.
type replayer struct {
	graph   *engine.Graph
	session *engine.Session
	epoch   engine.Epoch
	out     *Printer
}

func (r *replayer) markSets(cfg *config.Config) error {
	marks, ok := cfg.MissingMarks(r.graph)
	if !ok {
		return nil
	}
	receipt, err := r.graph.Apply(marks)
	if err != nil {
		return err
	}
	r.out.print(&receipt, schemas.CauseConfig, nil)
	return r.out.flush()
}

func (r *replayer) apply(b batch) error {
	prepared, err := r.graph.Prepare(b.updates)
	if err != nil {
		return err
	}
	r.session.Submit(prepared)
	for sources := b.sources; r.graph.Step(&r.epoch); {
		for i := range r.epoch.Receipts {
			if receipt := &r.epoch.Receipts[i]; receipt.Session == nil {
				r.out.print(receipt, schemas.CauseExpiry, nil)
			} else {
				r.out.print(receipt, schemas.CauseRecord, &sources[0])
				sources = sources[1:]
			}
		}
	}
	return r.out.flush()
}

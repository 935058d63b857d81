package pipeline

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/alitto/pond/v2"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/consumer"
	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/schemas"
)

const (
	// A run has at most runRecords records, and stops growing at runBytes.
	runRecords = 1024
	runBytes   = 1 << 20
	// Up to inlineBytes, decoding takes less time than waking a worker.
	inlineBytes = 16 << 10
	// What a record and each of its headers take in memory beside their bytes,
	// as fetched and as decoded.
	recordMemory = 384
	headerMemory = 48
)

// A run is consecutive records of one partition.
type run struct {
	consumer.Fetch
	taken    int64     // from the intake budget
	decoding pond.Task // nil if it was decoded inline

	// Each record that is neither a transaction's marker nor rejected has an update.
	updates  []engine.Update
	rejected []rejected

	// How many of each have had their outcome.
	settled struct{ records, updates, rejected int }
}

type rejected struct {
	record *kgo.Record
	why    *schemas.Rejection
}

var spareRuns = sync.Pool{New: func() any { return new(run) }}

func (r *run) recycle() {
	clear(r.updates)
	*r = run{updates: r.updates[:0]}
	spareRuns.Put(r)
}

// poll cuts fetches into runs, as fast as the intake budget allows.
func (t *term) poll(ctx context.Context, polled chan<- *run) error {
	for {
		fetches, err := t.reader.Poll(ctx)
		for i := 0; i < len(fetches) && err == nil; i++ {
			err = t.admit(ctx, fetches[i], polled)
		}
		if err != nil {
			return unlessStopped(ctx, err)
		}
	}
}

func (t *term) admit(ctx context.Context, fetch consumer.Fetch, polled chan<- *run) (err error) {
	for rest := fetch.Records; len(rest) > 0; {
		count, bytes := measureRun(rest)
		r := spareRuns.Get().(*run)
		r.Fetch, r.Records, rest = fetch, rest[:count], rest[count:]
		if r.taken, err = t.intake.take(ctx, bytes); err != nil {
			return err
		}
		t.metrics.intakeBytes.Add(float64(r.taken))
		if bytes > inlineBytes {
			r.decoding = t.pool.SubmitErr(func() error { return t.decode(ctx, r) })
		} else if err := t.decode(ctx, r); err != nil {
			return err
		}
		if err := send(ctx, polled, r); err != nil {
			return err
		}
	}
	return nil
}

func measureRun(records []*kgo.Record) (count, bytes int) {
	for ; count < min(len(records), runRecords) && bytes < runBytes; count++ {
		record := records[count]
		bytes += recordMemory + len(record.Key) + len(record.Value)
		for _, header := range record.Headers {
			bytes += headerMemory + len(header.Key) + len(header.Value)
		}
	}
	return count, bytes
}

func (t *term) decode(ctx context.Context, r *run) error {
	decoder := t.decoders[r.Topic]
	r.updates = slices.Grow(r.updates, len(r.Records))
	for _, record := range r.Records {
		if record.Attrs.IsControl() {
			continue
		}
		update, err := decoder.Decode(ctx, record)
		if isRegistryTrouble(err) {
			update, err = t.outlastRegistry(ctx, decoder, record)
		}
		if err == nil {
			r.updates = append(r.updates, update)
		} else if why, ok := errors.AsType[*schemas.Rejection](err); ok {
			r.rejected = append(r.rejected, rejected{record, why})
		} else {
			return err
		}
	}
	return nil
}

func isRegistryTrouble(err error) bool {
	_, rejected := errors.AsType[*schemas.Rejection](err)
	return err != nil && !rejected
}

// outlastRegistry decodes a record once the registry answers. An outage says
// nothing about the record, so it never makes a dead letter.
func (t *term) outlastRegistry(ctx context.Context, decoder *schemas.Decoder, record *kgo.Record) (update engine.Update, verdict error) {
	t.failing.Add(1)
	defer t.failing.Add(-1)
	err := t.retry(ctx, "decode", func(ctx context.Context) error {
		if update, verdict = decoder.Decode(ctx, record); isRegistryTrouble(verdict) {
			return verdict
		}
		return nil
	})
	if err != nil {
		return engine.Update{}, err
	}
	return update, verdict
}

// collect passes runs on in the order polled, and none after one that failed.
func (t *term) collect(ctx context.Context, polled <-chan *run, decoded chan<- *run) error {
	for {
		select {
		case <-ctx.Done():
			return nil
		case r := <-polled:
			if r.decoding != nil {
				if err := r.decoding.Wait(); err != nil {
					return unlessStopped(ctx, err)
				}
			}
			if err := send(ctx, decoded, r); err != nil {
				return unlessStopped(ctx, err)
			}
		}
	}
}

package pipeline

import (
	"context"
	"sync"

	"github.com/alitto/pond/v2"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/consumer"
	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/ingest"
	"github.com/hopstream/hopstream/schemas"
)

const (
	// A run has at most runRecords records, and stops growing at runBytes.
	runRecords = 1024
	runBytes   = 1 << 20
	// Up to inlineBytes, decoding takes less time than waking a worker.
	inlineBytes = 20 << 10
	// What a record and each of its headers take in memory beside their bytes,
	// as fetched and as decoded.
	recordMemory = 384
	headerMemory = 48
	// spareMemory is the part of recordMemory that is left for decoded text.
	spareMemory = 96
)

// A run is consecutive records of one partition.
type run struct {
	consumer.Fetch
	taken    int64     // from the intake budget
	expanded int64     // from the expansion budget
	decoding pond.Task // nil if it was decoded inline

	decoder ingest.Batch
	decoded struct{ records, bytes int }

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

// cut moves the records that are not decoded to a new run. The intake budget
// goes with them, as the fetch is in memory until its last record is settled.
func (r *run) cut() *run {
	rest := spareRuns.Get().(*run)
	rest.Fetch, rest.decoder, rest.taken, r.taken = r.Fetch, r.decoder, r.taken, 0
	r.Records, rest.Records = r.Records[:r.decoded.records], r.Records[r.decoded.records:]
	return rest
}

func (r *run) isDecoded() bool { return r.decoded.records == len(r.Records) }

// poll cuts fetches into runs, as fast as the intake budget allows.
func (t *term) poll(ctx context.Context, polled chan<- *run) error {
	for {
		fetches, err := t.reader.Poll(ctx)
		if err == nil && t.cfg.Window > 0 {
			t.survey(ctx, fetches)
		}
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
		count, bytes, room := measureRun(rest)
		r := spareRuns.Get().(*run)
		r.Fetch, r.Records, rest = fetch, rest[:count], rest[count:]
		r.decoder = t.decoders[r.Topic].NewBatch()
		if r.taken, err = t.intake.take(ctx, bytes); err != nil {
			return err
		}
		t.metrics.intakeBytes.Add(float64(r.taken))
		if bytes > inlineBytes {
			r.decoding = t.pool.SubmitErr(func() error { return t.decode(ctx, r, room, dropExcess) })
		} else if err := t.decode(ctx, r, room, dropExcess); err != nil {
			return err
		}
		if err := send(ctx, polled, r); err != nil {
			return err
		}
	}
	return nil
}

// measureRun returns what the next run is charged, and how much of that is room
// for what it decodes to: as much again as its values.
func measureRun(records []*kgo.Record) (count, bytes, room int) {
	for ; count < min(len(records), runRecords) && bytes < runBytes; count++ {
		record := records[count]
		bytes += recordMemory + len(record.Key) + 2*len(record.Value)
		room += spareMemory + len(record.Value)
		for _, header := range record.Headers {
			bytes += headerMemory + len(header.Key) + len(header.Value)
		}
	}
	return count, bytes, room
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
			if err := t.expand(ctx, r, decoded); err != nil {
				return unlessStopped(ctx, err)
			}
		}
	}
}

// expand passes a run on, in pieces if it outgrew its room. Waiting for more of
// the intake budget could deadlock, as later runs hold it. The expansion budget
// is taken in order, so only runs that are on their way to a commit hold that.
func (t *term) expand(ctx context.Context, r *run, decoded chan<- *run) (err error) {
	for !r.isDecoded() {
		if err := t.decode(ctx, r, runBytes, keepExcess); err != nil {
			return err
		}
		if r.expanded, err = t.expansion.take(ctx, r.decoded.bytes); err != nil {
			return err
		}
		t.metrics.intakeBytes.Add(float64(r.expanded))
		if r.isDecoded() {
			break
		}
		rest := r.cut()
		if err := send(ctx, decoded, r); err != nil {
			return err
		}
		r = rest
	}
	return send(ctx, decoded, r)
}

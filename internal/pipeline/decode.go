package pipeline

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/ingest"
	"github.com/hopstream/hopstream/schemas"
)

// What each update of a txn, and a rejection, take in memory beside their text.
const (
	memberMemory    = 192
	rejectionMemory = 48
)

// An excess says what becomes of the record that overflows a run's room.
type excess bool

const (
	dropExcess excess = false // to be decoded again
	keepExcess excess = true
)

// decode goes on through a run, until its records have decoded to room bytes.
func (t *term) decode(ctx context.Context, r *run, room int, last excess) error {
	r.updates = slices.Grow(r.updates, len(r.Records)-r.decoded.records)
	now := time.Now().UnixMilli()
	for ; !r.isDecoded() && r.decoded.bytes <= room; r.decoded.records++ {
		record := r.Records[r.decoded.records]
		if record.Attrs.IsControl() {
			continue
		}
		update := &r.updates[:len(r.updates)+1][len(r.updates)] // spare places are kept empty
		err := r.decoder.DecodeInto(ctx, record, update)
		if isRegistryTrouble(err) {
			*update, err = t.outlastRegistry(ctx, &r.decoder, record)
		}
		bytes := r.decoded.bytes + updateBytes(update)
		var why *schemas.Rejection
		if err != nil {
			if why, _ = errors.AsType[*schemas.Rejection](err); why == nil {
				return err
			}
			bytes += rejectionMemory + len(why.Message)
		}
		switch {
		case bytes > room && last == dropExcess:
			*update = engine.Update{}
			return nil
		case why != nil:
			r.rejected = append(r.rejected, rejected{record, why})
		default:
			if t.cfg.Window == 0 {
				tameTimes(update, now)
			}
			r.updates = r.updates[:len(r.updates)+1]
		}
		r.decoded.bytes = bytes
	}
	return nil
}

// tameTimes dates an edge from the far future now. Without a window its time has
// no effect, but a window that is added later starts at the latest time so far.
func tameTimes(u *engine.Update, now int64) {
	if u.Time > now+(24*time.Hour).Milliseconds() {
		u.Time = now
	}
	for i := range u.Updates {
		tameTimes(&u.Updates[i], now)
	}
}

// updateBytes is the memory that an update points to.
func updateBytes(u *engine.Update) int {
	bytes := textBytes(u)
	for i := range u.Updates {
		bytes += memberMemory + textBytes(&u.Updates[i])
	}
	return bytes
}

func textBytes(u *engine.Update) int { return len(u.Src) + len(u.Dst) + len(u.Vertex) + len(u.Set) }

func isRegistryTrouble(err error) bool {
	if err == nil {
		return false
	}
	_, rejected := errors.AsType[*schemas.Rejection](err)
	return !rejected
}

// outlastRegistry decodes a record once the registry answers. An outage says
// nothing about the record, so it never makes a dead letter.
func (t *term) outlastRegistry(ctx context.Context, decoder *ingest.Batch, record *kgo.Record) (update engine.Update, verdict error) {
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

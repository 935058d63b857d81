package producer_test

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/changelog"
	"github.com/hopstream/hopstream/internal/cluster"
	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/servicetest"
	"github.com/hopstream/hopstream/producer"
)

var must = servicetest.Must

// A claimant commits from outside the group, so that only fencing can stop it.
type claimant struct{ refusal error }

func (c claimant) Confirm(context.Context) error { return c.refusal }
func (claimant) Member() (string, int32)         { return "", -1 }

type fixture struct {
	t       *testing.T
	config  producer.Config
	input   string
	retries int
}

func newFixture(t *testing.T) *fixture {
	t.Helper()
	d := servicetest.New(t, 1)
	f := &fixture{t: t, input: d.Input}
	servicetest.Eventually(t, "the topics", func() bool {
		found, err := cluster.Survey(t.Context(), d.Config("."), d.Dial)
		if err == nil {
			f.config = found.WriterConfig(d.Dial, func(error) { f.retries++ })
		}
		return err == nil
	})
	return f
}

func (f *fixture) open() *producer.Writer {
	f.t.Helper()
	w, err := producer.Open(f.t.Context(), f.config, claimant{})
	must(f.t, err)
	f.t.Cleanup(w.Close)
	return w
}

func (f *fixture) commit(w *producer.Writer, after producer.Anchor, frame string) (producer.Anchor, error) {
	batch := new(producer.Batch)
	batch.AddFrame(f.config.Topics.Changelog, after.Seq+1, []byte(frame))
	offsets := map[string]map[int32]kgo.EpochOffset{f.input: {0: {Epoch: -1}}}
	return w.Commit(f.t.Context(), &producer.Transaction{After: after, Batches: []*producer.Batch{batch}, Offsets: offsets})
}

func (f *fixture) wantChangelog(from producer.Anchor, want ...string) {
	f.t.Helper()
	var got []string
	must(f.t, changelog.Scan(f.t.Context(), f.config.Dial, f.config.Topics.Changelog.Name, from.Offset, kafka.Written, func(e changelog.Entry) error {
		got = append(got, string(e.Bytes))
		return nil
	}))
	if !slices.Equal(got, want) {
		f.t.Errorf("the changelog has %q, want %q", got, want)
	}
}

func TestAWriterThatWasOvertakenDoesNotForkTheChangelog(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	old := f.open()
	first, err := f.commit(old, producer.Anchor{}, "first")
	must(t, err)
	second, err := f.commit(f.open(), first, "the new owner's")
	must(t, err)
	if _, err := f.commit(old, first, "the old owner's"); !errors.Is(err, kafka.ErrSuperseded) {
		t.Errorf("got %v, want ErrSuperseded", err)
	}
	f.wantChangelog(producer.Anchor{}, "first", "the new owner's")
	f.wantChangelog(second, "the new owner's")
}

func TestOnlyTheOwnerFences(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	w, refusal := f.open(), errors.New("not the owner")
	if _, err := producer.Open(t.Context(), f.config, claimant{refusal}); !errors.Is(err, refusal) {
		t.Errorf("got %v, want the refusal", err)
	}
	if _, err := f.commit(w, producer.Anchor{}, "first"); err != nil || f.retries > 0 {
		t.Errorf("the owner's commit returned %v after %d retries", err, f.retries)
	}
}

func TestWhatCannotBeCommittedIsAnError(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	w := f.open()
	for _, batches := range [][]*producer.Batch{nil, {{}}} {
		if _, err := w.Commit(t.Context(), &producer.Transaction{Batches: batches}); err == nil {
			t.Errorf("committed %d batches without a frame", len(batches))
		}
	}
	w.Close()
	if _, err := f.commit(w, producer.Anchor{}, "first"); err == nil {
		t.Error("a closed writer committed")
	}
}

package pipeline

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/archive"
	"github.com/hopstream/hopstream/internal/cluster"
	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/store"
)

// keptCopies is the newest snapshot in Kafka, and one to fall back on.
const keptCopies = 2

// archive copies snapshots to Kafka, names them in a frame, and once that is
// committed trims what they replace. Only the true owner can commit, and each
// list of copies is later than the one before, so a former owner's upload is
// never used, and its trimming removes nothing that is still needed.
//
// No failure here ends the term: results matter more than the topics' size.
func (t *term) archive(ctx context.Context) error {
	for recheck := time.Tick(t.limits.recheck); ; {
		select {
		case <-ctx.Done():
			return nil
		case <-t.announcements:
		case <-t.snapshots.saved:
		case <-recheck:
		}
		backoff := kafka.NewBackoff(100*time.Millisecond, time.Minute)
		for err := t.archiveOnce(ctx); err != nil && ctx.Err() == nil; err = t.archiveOnce(ctx) {
			t.noteRetry("archive", kafka.WithRemedy(err))
			_ = backoff.Wait(ctx) // the loop sees the context end
		}
	}
}

func (t *term) archiveOnce(ctx context.Context) error {
	announced := t.announced.Load()
	if announced != t.deployment.Load() {
		return nil // its commit will wake us
	}
	client, err := t.dial("archive")
	if err != nil {
		return err
	}
	defer client.Close()
	s, err := t.takeStock(ctx, client, announced.Snapshots)
	if err != nil {
		return err
	}
	t.metrics.observeCopies(s.usable)
	if err := t.trim(ctx, client, s); err != nil {
		return err
	}
	switch local := t.snapshots.files.Newest(); {
	case !s.restorable() && !s.canBeMendedBy(local):
		t.snapshots.demand()
	case !s.restorable(), local.Logged-s.newest.Logged >= t.distance(local.Size):
		return t.upload(ctx, s, local)
	}
	return nil
}

// A stock is what Kafka really holds, of what the log says that it does.
type stock struct {
	topic             kafka.Topic
	topicID           string
	chunks, changelog kafka.Span
	newest            store.Copy // zero if there has been none
	usable            []store.Copy
}

func (t *term) takeStock(ctx context.Context, client *kgo.Client, copies []store.Copy) (*stock, error) {
	topic, id, err := cluster.Snapshots(ctx, t.cfg, client)
	if err != nil {
		return nil, err
	}
	spans, err := kafka.Spans(ctx, client, topic.Name, t.cfg.ChangelogTopic())
	s := &stock{topic: topic, topicID: id.String(), chunks: spans[topic.Name][0], changelog: spans[t.cfg.ChangelogTopic()][0]}
	if len(copies) > 0 {
		s.newest = copies[0]
	}
	s.usable = slices.DeleteFunc(slices.Clone(copies), func(c store.Copy) bool {
		return c.TopicID != s.topicID || c.Start < s.chunks.Start || c.End > s.chunks.End || c.Resume < s.changelog.Start
	})
	return s, err
}

// restorable reports whether Kafka alone can bring the graph back, as the log says.
func (s *stock) restorable() bool {
	return slices.Contains(s.usable, s.newest) || s.newest.Seq == 0 && s.changelog.Start == 0
}

func (s *stock) canBeMendedBy(local store.Snapshot) bool {
	return local.Seq > 0 && local.Seq >= s.newest.Seq && local.Anchor.Offset >= s.changelog.Start
}

// trim leaves the older copy all that it needs. Until there are two, the
// fallback is the whole changelog.
func (t *term) trim(ctx context.Context, client *kgo.Client, s *stock) error {
	if len(s.usable) == 0 {
		return nil
	}
	oldest := s.usable[len(s.usable)-1]
	if oldest.Start > s.chunks.Start {
		if err := kafka.Trim(ctx, client, s.topic.Name, oldest.Start); err != nil {
			return err
		}
	}
	if len(s.usable) < keptCopies || oldest.Resume == s.changelog.Start {
		return nil
	}
	return kafka.Trim(ctx, client, t.cfg.ChangelogTopic(), oldest.Resume)
}

func (t *term) upload(ctx context.Context, s *stock, local store.Snapshot) error {
	if !s.restorable() {
		t.log.Warn("Kafka has lost a part of the graph's copy, which is made again", "topics", []string{s.topic.Name, t.cfg.ChangelogTopic()})
	}
	uploaded, err := archive.Upload(ctx, t.dial, s.topic, t.snapshots.files, local)
	if errors.Is(err, store.ErrDamaged) {
		t.snapshots.demand()
	}
	if err != nil {
		return err
	}
	uploaded.TopicID = s.topicID
	t.amend(func(d *store.Deployment) {
		d.Snapshots = append([]store.Copy{uploaded}, s.usable[:min(len(s.usable), keptCopies-1)]...)
	})
	notify(t.snapshots.attention)
	t.log.Info("copied a snapshot to Kafka", "version", uploaded.Version, "bytes", uploaded.Size)
	return nil
}

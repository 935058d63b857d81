package view

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/schemas"
)

// Why something cannot be read, for errors.Is. See also [ReleasedError].
var (
	ErrUnavailable   = errors.New("this member has no committed version to serve yet; try again, or ask another member")
	ErrFutureVersion = errors.New("is not committed on this member")
	ErrFutureOffset  = errors.New("has no committed outcome on this member")
	ErrUnknownTopic  = errors.New("is not an input")
)

// A ReleasedError reports a version that is no longer retained.
type ReleasedError struct{ Version, Oldest engine.Version }

func (e *ReleasedError) Error() string {
	return fmt.Sprintf("version %d has been released, and the oldest left is %d; read a later one, or hold yours with a lease", e.Version, e.Oldest)
}

// A Point says when to read. The zero Point is the last committed version.
type Point struct {
	Version *engine.Version
	// After is an input record whose outcome must be committed first.
	After *schemas.Source
	// Deadline, unless it is zero, ends the wait. Few reads wait, and a context's
	// deadline would cost each of them a timer.
	Deadline time.Time
}

func (p Point) isOverdue() bool { return !p.Deadline.IsZero() && !time.Now().Before(p.Deadline) }

func (p Point) timeout() <-chan time.Time {
	if p.Deadline.IsZero() {
		return nil
	}
	return time.After(time.Until(p.Deadline))
}

// Read calls read with a committed version. Until its deadline, or the end of ctx,
// it waits for the point to be committed. It may call read again, with a later version.
func (v *View) Read(ctx context.Context, at Point, read func(*engine.Reader, engine.Version) error) error {
	for {
		s, version, err := v.await(ctx, at)
		if err != nil {
			return err
		}
		if err = read(s.reader, version); !errors.Is(err, engine.ErrReleased) {
			return err
		}
		switch status := v.Status(); {
		case !status.Readable:
			return ErrUnavailable
		case at.Version != nil || status.Version <= version || at.isOverdue() || ctx.Err() != nil:
			return &ReleasedError{version, max(status.Oldest, version+1)}
		}
	}
}

func (v *View) await(ctx context.Context, at Point) (*served, engine.Version, error) {
	if at.After != nil && !slices.Contains(v.topics, at.After.Topic) {
		return nil, 0, fmt.Errorf("the topic %.250q %w; use one of: %s", at.After.Topic, ErrUnknownTopic, strings.Join(v.topics, ", "))
	}
	for {
		v.mu.Lock()
		s, changed := v.served, v.changed
		version, err := s.resolve(at)
		v.mu.Unlock()
		if _, released := errors.AsType[*ReleasedError](err); err == nil || released {
			return s, version, err
		}
		select {
		case <-changed:
		case <-at.timeout():
			return nil, 0, err
		case <-ctx.Done():
			return nil, 0, err
		}
	}
}

func (s *served) resolve(at Point) (engine.Version, error) {
	switch {
	case !s.isReadable():
		return 0, ErrUnavailable
	case at.After != nil && !s.hasCommitted(at.After):
		return 0, fmt.Errorf("offset %d of partition %d %w; ask again, or with a longer wait", at.After.Offset, at.After.Partition, ErrFutureOffset)
	case at.Version == nil:
		return s.version, nil
	case *at.Version > s.version:
		return 0, fmt.Errorf("version %d %w, whose last is %d; ask again, or with a longer wait", *at.Version, ErrFutureVersion, s.version)
	case *at.Version < s.oldest:
		return 0, &ReleasedError{*at.Version, s.oldest}
	}
	return *at.Version, nil
}

func (s *served) hasCommitted(record *schemas.Source) bool {
	return slices.ContainsFunc(s.positions, func(p Position) bool {
		return p.Partition == record.Partition && p.Topic == record.Topic && p.Next > record.Offset
	})
}

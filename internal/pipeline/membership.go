package pipeline

import (
	"context"

	"github.com/hopstream/hopstream/consumer"
)

// awaitElection joins the group if need be, and returns once this member is the owner.
func (s *service) awaitElection(ctx context.Context) (*consumer.Tenure, error) {
	if s.group.Load() == nil {
		if err := s.retry(ctx, "start", s.join); err != nil {
			return nil, err
		}
	}
	return s.group.Load().Await(ctx)
}

// join needs the registry, as a member that could not write results must not be
// elected. Restoring the graph goes on meanwhile.
func (s *service) join(ctx context.Context) (err error) {
	if s.encoders, err = s.newEncoders(ctx); err != nil {
		return err
	}
	group, err := consumer.Join(consumer.Config{
		Group: s.cfg.Name, Topics: s.cfg.InputTopics(), SessionTimeout: s.cfg.Kafka.SessionTimeout,
		Standing: s.standing, Dial: s.dial, Log: s.log,
	})
	s.group.Store(group)
	return err
}

func (s *service) leave() {
	group := s.group.Load()
	if group == nil {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), leaveTimeout)
	defer cancel()
	if err := group.Leave(ctx); err != nil {
		s.log.Warn("could not leave the group; the next owner must wait for the session to time out", "error", err)
	}
}

func (s *service) role() (joined, standby bool) {
	if group := s.group.Load(); group != nil {
		return group.Role()
	}
	return false, false
}

func (s *service) isOwner() bool {
	joined, standby := s.role()
	return s.owning.Load() && joined && !standby
}

// standing says how soon this member could work as the owner. A graph of the
// latest term counts most. Then comes having been its owner, as one that has lost
// touch with the group can go on where it was, and then being caught up.
func (s *service) standing() uint64 {
	now := s.view.get()
	return now.term<<3 | uint64(oneIf(s.owning.Load())<<2|oneIf(s.isCaughtUp())<<1|oneIf(now.graph != nil))
}

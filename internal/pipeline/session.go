package pipeline

import (
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/consumer"
	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/mapping"
	"github.com/hopstream/hopstream/internal/store"
	"github.com/hopstream/hopstream/schemas"
)

// A session is an input partition in the engine. It gives its records their
// outcomes strictly in order, so one offset says which have had theirs.
type session struct {
	*engine.Session
	runs       []*run // submitted, and not wholly settled
	position   store.Position
	submitted  int64           // the offset after the last record that the engine was given
	end        int64           // of the partition, as far as is known
	rejections *mapping.Streak // of the whole topic
}

// take settles the next record.
func (s *session) take() *kgo.Record {
	r := s.runs[0]
	record := r.next()
	r.settled.records++
	s.position.Offset, s.position.LeaderEpoch = record.Offset+1, record.LeaderEpoch
	return record
}

// takeUpdate returns an update that is valid until its run is dropped.
func (s *session) takeUpdate() (*kgo.Record, *engine.Update) {
	r := s.runs[0]
	r.settled.updates++
	s.rejections.Accepted()
	return s.take(), &r.updates[r.settled.updates-1]
}

func (s *session) takeRejection() *schemas.Rejection {
	r := s.runs[0]
	s.take()
	r.settled.rejected++
	return r.rejected[r.settled.rejected-1].why
}

func (s *session) dropRun() {
	s.runs[0].recycle()
	s.runs[0], s.runs = nil, s.runs[1:]
}

// next returns the first record that is not settled, or nil.
func (r *run) next() *kgo.Record {
	if r.settled.records == len(r.Records) {
		return nil
	}
	return r.Records[r.settled.records]
}

func (r *run) isRejected(next *kgo.Record) bool {
	return r.settled.rejected < len(r.rejected) && r.rejected[r.settled.rejected].record == next
}

// sessions are all the sessions of one term. Their ids are consecutive.
type sessions struct {
	graph       *engine.Graph
	cfg         *config.Config
	rejections  map[string]*mapping.Streak // by topic
	byID        []*session
	byPartition map[consumer.Partition]*session
}

func newSessions(graph *engine.Graph, cfg *config.Config, positions []store.Position) *sessions {
	all := &sessions{graph: graph, cfg: cfg, rejections: map[string]*mapping.Streak{}, byPartition: map[consumer.Partition]*session{}}
	for _, position := range positions {
		s := all.of(consumer.Partition{Topic: position.Topic, Number: position.Partition})
		s.position, s.submitted = position, position.Offset
	}
	return all
}

// of returns a partition's session, and opens one for a partition that is new.
func (all *sessions) of(p consumer.Partition) *session {
	s := all.byPartition[p]
	if s == nil {
		s = all.open(p)
		all.byID, all.byPartition[p] = append(all.byID, s), s
	}
	return s
}

func (all *sessions) open(p consumer.Partition) *session {
	if all.rejections[p.Topic] == nil {
		all.rejections[p.Topic] = new(mapping.Streak)
	}
	s := &session{position: store.Position{Topic: p.Topic, Partition: p.Number, LeaderEpoch: -1}, rejections: all.rejections[p.Topic]}
	if input, current := all.cfg.Input(p.Topic); current && input.HasEdges() {
		s.Session = all.graph.NewEdgeSession()
	} else {
		s.Session = all.graph.NewSession()
	}
	return s
}

// close leaves the watermark to the log again.
func (all *sessions) close() {
	for _, s := range all.byID {
		s.Close()
	}
}

func (all *sessions) behind(s *engine.Session) *session { return all.byID[s.ID()-all.byID[0].ID()] }

func (all *sessions) progress() (positions []store.Position, lag int64) {
	positions = make([]store.Position, len(all.byID))
	for i, s := range all.byID {
		positions[i] = s.position
		lag += max(s.end-s.position.Offset, 0)
	}
	return positions, lag
}

package store

import (
	"crypto/sha256"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
)

// A Hash identifies a frame, and through it all frames before it.
type Hash [sha256.Size]byte

// A Header is all of a frame but its updates.
type Header struct {
	Seq  uint64
	Prev Hash
	Term uint64
	// Version is the graph's version after the frame, and Emitted the last
	// version up to there that had a result record.
	Version, Emitted engine.Version
	Anchor           Anchor
	// Deployment is set in the first frame of a term, and whenever it changes.
	Deployment *Deployment
	Positions  []Position
}

// An Anchor is a committed frame, and the changelog offset at which it starts.
// The zero Anchor stands for the start of the changelog.
type Anchor struct {
	Seq    uint64
	Offset int64
}

// A Position is how far an input partition has been read.
type Position struct {
	Topic     string
	Partition int32
	// Offset is that of the next record to read.
	Offset int64
	// LeaderEpoch is that of the last record read, or -1.
	LeaderEpoch int32
}

// A Deployment is what gives the log its meaning, and seldom changes.
type Deployment struct {
	ClusterID string `json:"cluster_id"`
	// TopicIDs holds Kafka's id of each topic, by name.
	TopicIDs map[string]string `json:"topic_ids"`
	// Definition is that under which results are written. It has no analyses in a
	// log that only admin commands have written to. Above version 0 it changes with
	// the first update of the frame that holds it.
	config.Definition
	// ValuesTopicID is the id of the values topic that holds the table, if one does.
	ValuesTopicID string `json:"values_topic_id,omitempty"`
	// Snapshots are those that are whole in Kafka, the newest first.
	Snapshots []Copy `json:"snapshots,omitempty"`
	// Reset says that an operator began this log on purpose, which voids any earlier one.
	Reset bool `json:"reset,omitempty"`
}

// IsDefined reports whether there is a deployment, and an owner has given it analyses.
func (d *Deployment) IsDefined() bool { return d != nil && d.Analyses != nil }

// A Copy is a snapshot in the snapshots topic.
type Copy struct {
	// Seq, Version and Logged are those of its State, and Size that of its file.
	Seq     uint64         `json:"seq"`
	Version engine.Version `json:"version"`
	Logged  int64          `json:"logged"`
	Size    int64          `json:"size"`
	// Resume is the offset from which a restore needs the changelog.
	Resume int64 `json:"resume"`
	// Its chunks are those with the id Upload, from offset Start up to, and without, End.
	TopicID string `json:"topic_id"`
	Upload  string `json:"upload"`
	Start   int64  `json:"start"`
	End     int64  `json:"end"`
}

// A State is where a log stands: its last frame's header and hash, with the
// latest Deployment. The zero State is that of the empty log.
type State struct {
	Header
	Hash Hash
	// Logged is the size of all frames so far, trimmed or not.
	Logged int64
}

// Continues reports whether the frame is the next in the chain.
func (s *State) Continues(f *Frame) bool {
	return f.Seq == s.Seq+1 && f.Prev == s.Hash && f.VersionBefore() == s.Version
}

// Advance moves the state past a frame.
func (s *State) Advance(f *Frame) {
	deployment := s.Deployment
	s.Header, s.Hash, s.Logged = f.Header, f.Hash, s.Logged+int64(len(f.Bytes))
	if s.Deployment == nil {
		s.Deployment = deployment
	}
}

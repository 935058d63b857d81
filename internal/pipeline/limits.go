package pipeline

import "time"

// limits bounds the memory between the stages, and the waits that could be endless.
type limits struct {
	// intakeBytes is for input that is polled and not yet committed.
	intakeBytes int64
	// expansionBytes is for what that input decodes to, where it outgrows its share of intakeBytes.
	expansionBytes int64
	// frameBytes is the output at which the engine waits for the store.
	frameBytes int
	// outputBytes is for output that is synced and not yet committed.
	outputBytes int64
	// partingBytes is the least log for which a graceful stop writes a snapshot.
	partingBytes int64
	// stop is how long the last commit may take after a graceful stop.
	stop time.Duration
	// commit is how long a commit may take before the member is not ready.
	commit time.Duration
	// stall is how long a call to the disk may take.
	stall time.Duration
	// stuck is how long a term may make no headway, and update how long one call to
	// the engine may take, before the member is not live.
	stuck, update time.Duration
	// stale is how far a standby may be behind the changelog, and still be ready.
	stale time.Duration
	// recheck is how often the owner makes sure that Kafka still holds its snapshots.
	recheck time.Duration
}

var defaultLimits = limits{
	intakeBytes:    64 << 20,
	expansionBytes: 32 << 20,
	frameBytes:     4 << 20,
	outputBytes:    32 << 20,
	partingBytes:   4 << 20,
	stop:           20 * time.Second,
	commit:         5 * time.Second,
	stall:          2 * time.Minute,
	stuck:          5 * time.Minute,
	update:         30 * time.Minute,
	stale:          5 * time.Second,
	recheck:        time.Minute,
}

// These and limits.stop together stay within the 30 seconds that Kubernetes
// allows a process by default.
const (
	abandonTimeout = 3 * time.Second
	leaveTimeout   = 5 * time.Second
)

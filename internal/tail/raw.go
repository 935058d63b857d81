package tail

import (
	"context"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/config"
)

// Records calls visit with each committed record of any topic, undecoded. An
// error from visit ends the reading, and is returned.
func Records(ctx context.Context, cfg *config.Config, topic string, visit func(*kgo.Record) error) error {
	return read(ctx, cfg, topic, Options{}, visit)
}

// DeadLetterOf reads a record of the dead-letter topic.
func DeadLetterOf(r *kgo.Record) *DeadLetter { return deadLetter(r) }

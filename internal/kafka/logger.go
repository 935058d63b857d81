package kafka

import (
	"log/slog"
	"maps"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
)

// repeatInterval is the least time between two lines with one message. While a
// broker is down, a client can log the same thousands of times a second.
const repeatInterval = 10 * time.Second

// Logger passes a client's warnings on. Its errors become warnings too: whether
// one is fatal is for Classify to say.
func Logger(log *slog.Logger) kgo.Logger { return &logger{log: log, recent: map[string]time.Time{}} }

type logger struct {
	log    *slog.Logger
	mu     sync.Mutex
	recent map[string]time.Time
}

func (*logger) Level() kgo.LogLevel { return kgo.LogLevelWarn }

func (l *logger) Log(_ kgo.LogLevel, message string, keyvals ...any) {
	if l.due(message) {
		l.log.Warn("Kafka client: "+message, keyvals...)
	}
}

func (l *logger) due(message string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	maps.DeleteFunc(l.recent, func(_ string, at time.Time) bool { return time.Since(at) >= repeatInterval })
	_, repeated := l.recent[message]
	if !repeated {
		l.recent[message] = time.Now()
	}
	return !repeated
}

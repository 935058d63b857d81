package servicetest

import (
	"strings"
	"sync"
)

// A Log collects what a member writes, and may be read meanwhile.
type Log struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *Log) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *Log) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

// Count returns how often a text has been written.
func (l *Log) Count(text string) int { return strings.Count(l.String(), text) }

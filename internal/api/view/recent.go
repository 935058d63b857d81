package view

import (
	"slices"
	"time"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/schemas"
)

const (
	// maxRecent is how many alerts are kept, and how many dead letters. Their topics have them all.
	maxRecent      = 100
	maxRecentSteps = 32
)

// An Alert is one that was committed at Time.
type Alert struct {
	Time    time.Time
	Version engine.Version
	Source  *schemas.Source // or nil
	engine.Alert
}

// A DeadLetter is one that was committed at Time.
type DeadLetter struct {
	Time    time.Time      `json:"time"`
	Source  schemas.Source `json:"source"`
	Reason  string         `json:"reason"`
	Message string         `json:"message"`
}

// Recent collects the last alerts and dead letters on their way to a commit.
// The zero value is empty.
type Recent struct {
	alerts  []Alert
	letters []DeadLetter
}

// AddAlerts adds those of a receipt. It copies the source, which may be nil.
func (r *Recent) AddAlerts(receipt *engine.Receipt, source *schemas.Source) {
	for _, alert := range lastOf(receipt.Alerts, maxRecent) {
		steps := lastOf(alert.Path.Steps, maxRecentSteps)
		alert.Path = engine.Path{Steps: slices.Clone(steps), Truncated: alert.Path.Truncated || len(steps) < len(alert.Path.Steps)}
		recent := Alert{Version: receipt.Version, Alert: alert}
		if source != nil {
			recent.Source = new(*source)
		}
		r.alerts = lastOf(append(r.alerts, recent), maxRecent)
	}
}

// AddDeadLetter adds a rejected record.
func (r *Recent) AddDeadLetter(source schemas.Source, why *schemas.Rejection) {
	r.letters = lastOf(append(r.letters, DeadLetter{Source: source, Reason: why.Reason, Message: why.Message}), maxRecent)
}

func (v *View) remember(now time.Time, r *Recent) {
	for _, alert := range r.alerts {
		alert.Time = now
		v.alerts = lastOf(append(v.alerts, alert), maxRecent)
	}
	for _, letter := range r.letters {
		letter.Time = now
		v.letters = lastOf(append(v.letters, letter), maxRecent)
	}
}

// Alerts returns the last that were committed, newest first.
func (v *View) Alerts() []Alert {
	v.mu.Lock()
	defer v.mu.Unlock()
	return reversed(v.alerts)
}

// DeadLetters returns the last that were committed, newest first.
func (v *View) DeadLetters() []DeadLetter {
	v.mu.Lock()
	defer v.mu.Unlock()
	return reversed(v.letters)
}

func lastOf[T any](items []T, n int) []T { return items[max(len(items)-n, 0):] }

func reversed[T any](items []T) []T {
	items = slices.Clone(items)
	slices.Reverse(items)
	return items
}

package kafkaclient

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/printable"
)

const (
	// refusalMemory is well above the longest pause between two attempts to connect.
	refusalMemory = 30 * time.Second
	// maxCauseBytes bounds text that comes from a certificate.
	maxCauseBytes = 400
)

// Handshakes is a hook for the clients of a service. They retry a wrong
// certificate for ever, as it may be replaced, so somebody must be told.
type Handshakes struct {
	Log *slog.Logger

	mu              sync.Mutex
	broker, refusal string // the latest
	refused, logged time.Time
}

// OnBrokerConnect implements kgo.HookBrokerConnect.
func (h *Handshakes) OnBrokerConnect(broker kgo.BrokerMetadata, _ time.Duration, _ net.Conn, err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	switch address, remedy := addressOf(broker), handshakeRemedy(err); {
	case err == nil && address == h.broker:
		h.refusal = ""
	case remedy != "" && !errors.Is(err, context.Canceled):
		h.broker, h.refused = address, time.Now()
		h.refusal = fmt.Sprintf("broker %s: %s; %s", address, printable.Line(err.Error(), maxCauseBytes), remedy)
		if time.Since(h.logged) >= refusalMemory {
			h.logged = h.refused
			h.Log.Error("cannot connect to Kafka", "error", h.refusal)
		}
	}
}

// Refusal names the cause and the remedy while a handshake keeps failing, and is "" otherwise.
func (h *Handshakes) Refusal() string {
	h.mu.Lock()
	defer h.mu.Unlock()
	if time.Since(h.refused) >= refusalMemory {
		return ""
	}
	return h.refusal
}

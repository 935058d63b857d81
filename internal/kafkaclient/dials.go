package kafkaclient

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/secrets"
)

// dials remembers why connections fail. The Kafka client retries them until a
// request runs out of time, and then reports only that.
type dials struct {
	mu       sync.Mutex
	failures map[string]error // by address; the latest attempt's
}

// OnBrokerConnect implements kgo.HookBrokerConnect.
func (d *dials) OnBrokerConnect(broker kgo.BrokerMetadata, _ time.Duration, _ net.Conn, err error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	switch address := addressOf(broker); {
	case err == nil:
		delete(d.failures, address)
	case errors.Is(err, secrets.ErrNoToken), !errors.Is(err, context.Canceled) && !errors.Is(err, context.DeadlineExceeded):
		d.failures[address] = err
	}
}

// failure returns one broker's, or nil.
func (d *dials) failure() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if len(d.failures) == 0 {
		return nil
	}
	address := slices.Min(slices.Collect(maps.Keys(d.failures)))
	return fmt.Errorf("broker %s: %w", address, d.failures[address])
}

func addressOf(broker kgo.BrokerMetadata) string {
	return net.JoinHostPort(broker.Host, strconv.Itoa(int(broker.Port)))
}

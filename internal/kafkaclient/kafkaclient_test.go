package kafkaclient

import (
	"context"
	"crypto/x509"
	"errors"
	"io"
	"log/slog"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/config"
)

var nowhere = config.Kafka{Brokers: []string{"127.0.0.1:1"}} // never dialled: each test has its own dialer

func TestConnectNamesTheBrokerAndTheCause(t *testing.T) {
	for cause, dial := range map[string]func(context.Context, string, string) (net.Conn, error){
		"connection refused": func(context.Context, string, string) (net.Conn, error) { return nil, errors.New("connection refused") },
		"no answer within":   dialSilence,
	} {
		synctest.Test(t, func(t *testing.T) {
			_, err := Connect(t.Context(), nowhere, kgo.Dialer(dial))
			if err == nil || !strings.Contains(err.Error(), "cannot reach Kafka at 127.0.0.1:1") || !strings.Contains(err.Error(), cause) {
				t.Errorf("got %v, want %q", err, cause)
			}
		})
	}
}

func TestATimeOutNamesTheConnectionThatFailed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dialled := false
		_, err := Connect(t.Context(), config.Kafka{Brokers: []string{"127.0.0.1:1", "127.0.0.1:2"}},
			kgo.Dialer(func(ctx context.Context, network, address string) (net.Conn, error) {
				if dialled {
					return dialSilence(ctx, network, address)
				}
				dialled = true
				return nil, x509.UnknownAuthorityError{}
			}))
		if err == nil || !strings.Contains(err.Error(), "no answer within 5s: broker 127.0.0.1:") || !strings.Contains(err.Error(), "ca_file") {
			t.Errorf("got %v", err)
		}
	})
}

func dialSilence(ctx context.Context, _, _ string) (net.Conn, error) {
	<-ctx.Done()
	return nil, ctx.Err()
}

func TestAnInterruptIsNoTroubleOfTheCluster(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Connect(ctx, nowhere, kgo.Dialer(dialSilence)); !errors.Is(err, context.Canceled) || strings.Contains(err.Error(), "brokers") {
		t.Errorf("got %v", err)
	}
}

// hungUp is a connection to a proxy whose broker is down.
type hungUp struct{ net.Conn }

func (hungUp) Read([]byte) (int, error) { return 0, io.EOF }

func TestACommandOutlastsAProxyThatHangsUp(t *testing.T) {
	var down atomic.Bool
	client, err := Connect(t.Context(), broker(t)(""), kgo.Dialer(func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := new(net.Dialer).DialContext(ctx, network, address)
		if err == nil && down.Swap(false) {
			conn = hungUp{conn}
		}
		return conn, err
	}))
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	down.Store(true)
	// Only the seed has been dialled so far, and this asks the broker that it named.
	if _, err := kadm.NewClient(client.Client).CreateTopic(t.Context(), 1, 1, nil, "t"); err != nil || down.Load() {
		t.Errorf("got %v, and the proxy is yet to hang up: %v", err, down.Load())
	}
}

func TestARefusalLastsUntilItsBrokerConnectsOrIsGivenUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log strings.Builder
		h := Handshakes{Log: slog.New(slog.NewTextHandler(&log, nil))}
		connect := func(host string, err error, wantRefusal bool) {
			t.Helper()
			if h.OnBrokerConnect(kgo.BrokerMetadata{Host: host}, 0, nil, err); (h.Refusal() != "") != wantRefusal {
				t.Errorf("after %v from %s: the refusal is %q", err, host, h.Refusal())
			}
		}
		connect("a", io.EOF, false)
		connect("a", x509.UnknownAuthorityError{}, true)
		connect("b", nil, true)
		connect("a", nil, false)
		connect("a", x509.UnknownAuthorityError{}, true)
		time.Sleep(refusalMemory)
		connect("b", nil, false)
		if strings.Count(log.String(), "set kafka.tls.ca_file") != 1 {
			t.Errorf("logged:\n%s", &log)
		}
	})
}

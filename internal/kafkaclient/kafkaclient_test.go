package kafkaclient

import (
	"context"
	"crypto/x509"
	"errors"
	"net"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/config"
)

var kafka = config.Kafka{Brokers: []string{"127.0.0.1:1"}} // never dialled: each test has its own dialer

func TestConnectNamesTheBrokerAndTheCause(t *testing.T) {
	for cause, dial := range map[string]func(context.Context, string, string) (net.Conn, error){
		"connection refused": func(context.Context, string, string) (net.Conn, error) { return nil, errors.New("connection refused") },
		"no answer within":   dialSilence,
	} {
		synctest.Test(t, func(t *testing.T) {
			_, err := Connect(t.Context(), kafka, kgo.Dialer(dial))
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
	if _, err := Connect(ctx, kafka, kgo.Dialer(dialSilence)); !errors.Is(err, context.Canceled) || strings.Contains(err.Error(), "brokers") {
		t.Errorf("got %v", err)
	}
}

package pipeline

import (
	"context"
	"encoding/binary"
	"io"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/hopstream/hopstream/internal/servicetest"
)

// A meddler is a proxy that gets at the broker's reply to a commit, after the commit is done.
type meddler struct {
	next atomic.Pointer[func(reply []byte) error]

	mu    sync.Mutex
	links []net.Conn
}

// dial always succeeds. If the broker is down, the first request is answered with a hang-up.
func (m *meddler) dial(ctx context.Context, network, address string) (net.Conn, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if link, err := new(net.Dialer).DialContext(ctx, network, address); err == nil {
		m.links = append(m.links, link)
		return &meddledConn{Conn: link, meddler: m}, nil
	}
	near, far := net.Pipe()
	go func() {
		_, _ = far.Read(make([]byte, 1<<10))
		_ = far.Close()
	}()
	return near, nil
}

func (m *meddler) breakLinks() {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, link := range m.links {
		_ = link.Close()
	}
}

type meddledConn struct {
	net.Conn
	*meddler
	committing atomic.Bool
	unread     []byte
}

// Write gets one whole request: its size, and then its key.
func (c *meddledConn) Write(request []byte) (int, error) {
	c.committing.Store(kmsg.Key(binary.BigEndian.Uint16(request[4:])) == kmsg.EndTxn)
	return c.Conn.Write(request)
}

func (c *meddledConn) Read(p []byte) (int, error) {
	if len(c.unread) == 0 {
		if err := c.readReply(); err != nil {
			return 0, err
		}
	}
	n := copy(p, c.unread)
	c.unread = c.unread[n:]
	return n, nil
}

func (c *meddledConn) readReply() error {
	size := make([]byte, 4)
	if _, err := io.ReadFull(c.Conn, size); err != nil {
		return err
	}
	reply := make([]byte, binary.BigEndian.Uint32(size))
	if _, err := io.ReadFull(c.Conn, reply); err != nil {
		return err
	}
	if c.committing.Load() {
		if meddle := c.next.Swap(nil); meddle != nil {
			if err := (*meddle)(reply); err != nil {
				return err
			}
		}
	}
	c.unread = slices.Concat(size, reply)
	return nil
}

func TestACommitWhoseReplyIsLostIsNotRepeated(t *testing.T) {
	t.Parallel()
	lose := func([]byte) error { return io.EOF }
	garble := func(reply []byte) error {
		const errorCodeAt = 4 + 1 + 4 // after the correlation id, the tags and the throttle
		binary.BigEndian.PutUint16(reply[errorCodeAt:], uint16(kerr.UnknownServerError.Code))
		return nil
	}
	eachTransactionVersion(t, func(t *testing.T, d *servicetest.Deployment) {
		var network meddler
		m := start(t, d, Options{Client: []kgo.Opt{kgo.Dialer(network.dial)}})
		for _, meddle := range []func([]byte) error{garble, lose, garble} {
			network.next.Store(&meddle)
			eventually(t, "a reply to meddle with", func() bool {
				d.Send(d.Updates(50)...)
				return network.next.Load() == nil
			})
			m.awaitMetric("queued_bytes", 0)
		}
		d.Send(d.Updates(50)...)
		d.Audit()
		m.wantOneTerm()

		want := 2
		if strings.HasSuffix(t.Name(), "version=1") {
			want++ // the first copy of a resent commit must be fenced off
		}
		if got := m.log.Count("operation=commit"); got != want {
			t.Errorf("looked up %d outcomes, want %d", got, want)
		}
	})
}

// The client resends a commit until it is answered, and a hang-up does not make it look for another coordinator.
func TestACommitOutlivesACoordinatorThatDiesBehindAProxy(t *testing.T) {
	t.Parallel()
	d := servicetest.NewEmbedded(t, 3, kfake.NumBrokers(3))
	var network meddler
	start(t, d, Options{Client: []kgo.Opt{kgo.Dialer(network.dial)}})
	network.next.Store(new(func([]byte) error {
		brokers := d.Embedded.Kafka()
		if err := brokers.RemoveNode(brokers.CoordinatorFor(d.Name)); err != nil {
			t.Error(err)
		}
		network.breakLinks()
		return io.EOF
	}))
	eventually(t, "the coordinator to die", func() bool {
		d.Send(d.Updates(50)...)
		return network.next.Load() == nil
	})
	d.Send(d.Updates(50)...)
	d.Audit()
}

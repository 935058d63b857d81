package faults

import (
	"bytes"
	"encoding/binary"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kmsg"
)

// A proxy is one member's network. Each broker has a listener for that member,
// which advertises the proxy's address, so no request goes round it.
type proxy struct {
	// traffic is held to freeze it.
	traffic sync.RWMutex
	trap    atomic.Pointer[trap]
	counts  [kmsg.MaxKey + 1]atomic.Int64 // of the transactional producer's requests, by key

	mu    sync.Mutex
	isCut bool
	links map[*link]bool
}

// A trap is sprung by the next request with a key from the owner's transactional
// producer. It decides whether that goes on.
type trap struct {
	key    kmsg.Key
	spring func(l *link, request packet) (forward bool)
}

// A link is a client's connection, and the proxy's own to the broker.
type link struct {
	client, broker net.Conn
	// lostReply is the correlation id of the reply at which the link breaks, or -1.
	lostReply atomic.Int64
}

// A packet is a request or a reply, with its length in front.
type packet []byte

func (p packet) key() kmsg.Key    { return kmsg.Key(binary.BigEndian.Uint16(p[4:])) }
func (p packet) requestID() int64 { return int64(binary.BigEndian.Uint32(p[8:])) }
func (p packet) replyID() int64   { return int64(binary.BigEndian.Uint32(p[4:])) }

// isWriters looks at the client id, which follows the correlation id and its own length.
func (p packet) isWriters() bool { return bytes.HasPrefix(p[14:], []byte("hopstream-writer")) }

func readPacket(r io.Reader) (packet, error) {
	p := make(packet, 4)
	if _, err := io.ReadFull(r, p); err != nil {
		return nil, err
	}
	p = append(p, make([]byte, binary.BigEndian.Uint32(p))...)
	_, err := io.ReadFull(r, p[4:])
	return p, err
}

func newProxy() *proxy { return &proxy{links: map[*link]bool{}} }

// front returns an address that leads to a broker's.
func (p *proxy) front(t testing.TB, broker string) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go p.serve(client, broker)
		}
	}()
	return listener.Addr().String()
}

func (p *proxy) serve(client net.Conn, address string) {
	broker, err := net.Dial("tcp", address)
	if err != nil {
		_ = client.Close()
		return
	}
	l := &link{client: client, broker: broker}
	l.lostReply.Store(-1)
	if !p.register(l) {
		l.close()
		return
	}
	defer p.unregister(l)
	go p.relay(l, broker, client, func(reply packet) bool { return reply.replyID() != l.lostReply.Load() })
	p.relay(l, client, broker, func(request packet) bool {
		if !request.isWriters() {
			return true
		}
		p.counts[request.key()].Add(1)
		if t := p.trap.Load(); t != nil && t.key == request.key() && p.trap.CompareAndSwap(t, nil) {
			return t.spring(l, request)
		}
		return true
	})
}

// relay breaks the link at the first packet that may not pass.
func (p *proxy) relay(l *link, from, to net.Conn, passes func(packet) bool) {
	defer l.close()
	for {
		next, err := readPacket(from)
		p.traffic.RLock()
		p.traffic.RUnlock() //nolint:staticcheck // it only waits out a freeze
		if err != nil || !passes(next) {
			return
		}
		if _, err := to.Write(next); err != nil {
			return
		}
	}
}

func (l *link) close() { _, _ = l.client.Close(), l.broker.Close() }

func (p *proxy) register(l *link) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.isCut {
		p.links[l] = true
	}
	return !p.isCut
}

func (p *proxy) unregister(l *link) {
	p.mu.Lock()
	defer p.mu.Unlock()
	delete(p.links, l)
}

// cut breaks every link, and refuses new ones until mend is called.
func (p *proxy) cut() (mend func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.isCut = true
	for l := range p.links {
		l.close()
	}
	return func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.isCut = false
	}
}

// freeze holds all packets back, and thaw delivers them late.
func (p *proxy) freeze() (thaw func()) {
	p.traffic.Lock()
	return p.traffic.Unlock
}

// Package api is the service's HTTP side: probes, metrics, the query API that
// openapi.yaml describes, and the console.
package api

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/hopstream/hopstream/internal/api/view"
	"github.com/hopstream/hopstream/internal/config"
)

const (
	readTimeout    = 10 * time.Second
	writeTimeout   = maxWait + 30*time.Second
	idleTimeout    = 2 * time.Minute
	stopTimeout    = time.Second
	maxHeaderBytes = 64 << 10
)

// A Member is the process that the probes report on.
type Member interface {
	// Readiness reports whether it is doing its job, and in a few words what it is doing.
	Readiness() (ready bool, state string)
	// Liveness says why only a restart can help it, or nil.
	Liveness() error
}

// Options is what a server serves.
type Options struct {
	Config *config.Config
	Member Member
	View   *view.View
	// Metrics is served, and gets the server's own.
	Metrics *prometheus.Registry
	Log     *slog.Logger
}

// A Server serves until it is closed.
type Server struct {
	http     *http.Server
	address  net.Addr
	endWaits context.CancelFunc
	stopped  chan struct{}
}

// Start listens on the configured address.
func Start(o Options) (*Server, error) {
	listener, err := net.Listen("tcp", o.Config.HTTP.Listen)
	if err != nil {
		return nil, fmt.Errorf("serve HTTP: %w; set http.listen to a free address of this machine", err)
	}
	guard := &guard{HTTP: &o.Config.HTTP, loopback: listener.Addr().(*net.TCPAddr).IP.IsLoopback()}
	ctx, cancel := context.WithCancel(context.Background())
	s := &Server{address: listener.Addr(), endWaits: cancel, stopped: make(chan struct{}), http: &http.Server{
		Handler:        newHandler(o, guard),
		BaseContext:    func(net.Listener) context.Context { return ctx },
		ReadTimeout:    readTimeout,
		WriteTimeout:   writeTimeout,
		IdleTimeout:    idleTimeout,
		MaxHeaderBytes: maxHeaderBytes,
		ErrorLog:       slog.NewLogLogger(o.Log.Handler(), slog.LevelWarn),
	}}
	if pair := o.Config.HTTP.TLS; pair != nil {
		listener = tls.NewListener(listener, &tls.Config{
			MinVersion:     tls.VersionTLS12,
			GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return pair.Get(), nil },
		})
	}
	o.Log.Info("serving HTTP", "address", s.address.String(), "tls", o.Config.HTTP.TLS != nil)
	if guard.refusesAll() {
		o.Log.Warn(refusal)
	}
	go func() {
		defer close(s.stopped)
		if err := s.http.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			o.Log.Error("stopped serving HTTP", "error", err)
		}
	}()
	return s, nil
}

// Address returns the host and port that the server listens on.
func (s *Server) Address() string { return s.address.String() }

// Close ends the reads that wait, and gives the answers under way a moment.
func (s *Server) Close() {
	s.endWaits()
	ctx, cancel := context.WithTimeout(context.Background(), stopTimeout)
	defer cancel()
	if s.http.Shutdown(ctx) != nil {
		_ = s.http.Close() // it fails only if the listener has, which is logged
	}
	<-s.stopped
}

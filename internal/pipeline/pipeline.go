// Package pipeline is the service: the one place that wires the consumer, the
// decoders, the engine, the store and the producer. A record's whole journey is
// in term.go, and what comes before it in standby.go and takeover.go.
package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/secrets"
	"github.com/hopstream/hopstream/internal/store"
)

// Options is for callers that run the service inside their own process. The
// zero value suits the run command.
type Options struct {
	// ConfigPath is where the configuration was read, for the commands that errors name.
	ConfigPath string
	// Ready is called each time that the service has taken over, made its first
	// commit and is reading the inputs. It must not block.
	Ready func()
	// Serving is told the address of the HTTP server, once it listens.
	Serving func(address string)
	// Metrics gets the service's metrics. By default it has a registry of its own.
	Metrics *prometheus.Registry
	// Client is added to the options of every Kafka client.
	Client []kgo.Opt
	// Disk stands in for the data directory.
	Disk store.FS

	limits *limits // for tests
}

// Run runs the service until it fails, or until ctx ends. It then commits what
// the engine has applied, leaves the group and returns nil.
func Run(ctx context.Context, cfg *config.Config, log *slog.Logger, opts Options) error {
	if opts.Disk == nil {
		dir, err := store.OpenDir(cfg.DataDir)
		if err != nil {
			return err
		}
		defer dir.Close() //nolint:errcheck // it only drops the lock
		opts.Disk = dir
	}
	s, err := newService(cfg, log, opts)
	if err != nil {
		return err
	}
	defer s.close()
	secrets.LogTo(log)
	s.warnOfBareCredentials()
	stopServing, err := s.startServing()
	if err != nil {
		return err
	}
	defer stopServing()
	ctx, s.halt = context.WithCancelCause(ctx)
	defer s.halt(nil)
	if err = s.run(ctx); kafka.Classify(context.Cause(ctx)) == kafka.Stop {
		err = context.Cause(ctx)
	}
	return kafka.WithCommand(kafka.WithRemedy(err), cmp.Or(opts.ConfigPath, "FILE"), cfg.Name)
}

func (s *service) run(stop context.Context) error {
	if err := s.retry(stop, "start", s.prepare); err != nil {
		return unlessStopped(stop, err)
	}
	leave := sync.OnceFunc(s.leave)
	defer leave()

	ctx, abandon := context.WithCancel(context.WithoutCancel(stop))
	defer abandon()
	parting, depart := context.WithCancel(ctx)
	defer depart()
	defer context.AfterFunc(stop, func() { time.AfterFunc(s.limits.stop/2, depart) })()
	served := make(chan error, 1)
	go func() {
		r := &replica{service: s}
		err := s.retry(stop, "serve", func(stop context.Context) error { return r.serve(ctx, stop) })
		leave() // the next owner need not wait for a snapshot
		if stop.Err() != nil && unlessStopped(stop, err) == nil && kafka.Classify(context.Cause(stop)) != kafka.Stop {
			r.leaveSnapshot(parting)
		}
		r.close()
		served <- err
	}()
	return s.supervise(stop, served, abandon)
}

// supervise returns without the term if its disk hangs. Heartbeats would go on
// and keep the ownership here, so it takes the process's exit to hand it over.
func (s *service) supervise(stop context.Context, served <-chan error, abandon func()) error {
	var overdue, abandoned <-chan time.Time
	for stopping := stop.Done(); ; {
		select {
		case err := <-served:
			if err = unlessStopped(stop, err); err == nil && abandoned != nil {
				return s.errGaveUp()
			}
			return err
		case <-s.stalled:
			return fmt.Errorf("a call to the disk has hung for %v; check the disk of data_dir, then start again: nothing committed is lost", s.limits.stall)
		case <-stopping:
			s.log.Info("stopping")
			stopping, overdue = nil, time.After(s.limits.stop)
		case <-overdue:
			abandon()
			abandoned = time.After(abandonTimeout)
		case <-abandoned:
			return s.errGaveUp()
		}
	}
}

func (s *service) errGaveUp() error {
	return fmt.Errorf("gave up the last commit %v after the stop; check the brokers and the disk of data_dir; "+
		"nothing is lost: the next owner resumes from the last that succeeded", s.limits.stop)
}

// unlessStopped drops an error that would have been retried, but for the stop.
func unlessStopped(stop context.Context, err error) error {
	if stop.Err() != nil && kafka.Classify(err) != kafka.Stop {
		return nil
	}
	return err
}

// serve stands by until this member is the owner, and works until it no longer can.
func (r *replica) serve(ctx, stop context.Context) error {
	defer r.stopFollowing()
	// With an input deleted the group assigns nothing, and we would wait for ever.
	if err := r.connect(stop); err != nil {
		return err
	}
	tenure, err := r.standBy(stop)
	if err != nil {
		return err
	}
	ctx, end := either(ctx, tenure.Context())
	defer end()

	t := newTerm(r)
	defer t.close()
	if err = t.takeOver(ctx, stop, tenure); err == nil {
		err = t.run(ctx, stop)
	}
	if tenure.Context().Err() != nil && errors.Is(err, context.Canceled) {
		return errors.New("this member is no longer the owner")
	}
	return err
}

// Package demo runs the real service on an embedded broker and registry, feeds
// it, and reports what it committed.
package demo

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/embedded"
	"github.com/hopstream/hopstream/internal/kafkaclient"
	"github.com/hopstream/hopstream/internal/pipeline"
	"github.com/hopstream/hopstream/internal/send"
)

//go:embed demo.yaml
var defaultYAML []byte

// DefaultConfig returns the configuration of a demo that was given none.
func DefaultConfig() (*config.Config, error) { return config.Parse("demo.yaml", defaultYAML) }

// A Demo is a running service with a broker, a registry and a sender.
type Demo struct {
	// Config is the caller's, pointed at the embedded servers and a temporary folder.
	Config *config.Config

	admin     *kadm.Client
	sender    *send.Sender
	payments  *payments
	stopwatch stopwatch
	report    Report

	stop     context.CancelCauseFunc
	running  sync.WaitGroup
	cleanups []func()
}

// Run starts a demo, calls use, and then stops the demo and removes its data.
// The context that use gets ends early if the service fails.
func Run(ctx context.Context, cfg config.Config, partitions int, log *slog.Logger, use func(context.Context, *Demo) error) error {
	d := &Demo{Config: &cfg, report: Report{partitions: partitions}}
	ctx, d.stop = context.WithCancelCause(ctx)
	defer d.close()
	err := d.start(ctx, partitions, log)
	if err == nil {
		err = use(ctx, d)
	}
	if cause := context.Cause(ctx); cause != nil && (err != nil || !errors.Is(cause, context.Canceled)) {
		return cause
	}
	return err
}

func (d *Demo) start(ctx context.Context, partitions int, log *slog.Logger) error {
	if err := d.startCluster(partitions); err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "hopstream-demo-")
	if err != nil {
		return fmt.Errorf("%w; set TMPDIR to a folder that can be written", err)
	}
	d.cleanups = append(d.cleanups, func() { _ = os.RemoveAll(dir) })
	d.Config.DataDir = dir

	ready := make(chan struct{})
	d.background(func() error {
		return pipeline.Run(ctx, d.Config, log, pipeline.Options{Ready: sync.OnceFunc(func() { close(ready) })})
	})
	select {
	case <-ready:
	case <-ctx.Done():
		return ctx.Err()
	}
	d.background(func() error { return d.stopwatch.follow(ctx, d.Config) })

	if d.sender, err = send.New(ctx, d.Config, kgo.WithHooks(&d.stopwatch), kgo.ProducerLinger(time.Millisecond)); err != nil {
		return err
	}
	d.cleanups = append(d.cleanups, d.sender.Close)
	return nil
}

func (d *Demo) startCluster(partitions int) error {
	cluster, err := embedded.Start()
	if err != nil {
		return err
	}
	d.cleanups = append(d.cleanups, cluster.Close)
	d.Config.Kafka = config.Kafka{Brokers: cluster.Brokers(), SessionTimeout: d.Config.Kafka.SessionTimeout}
	d.Config.SchemaRegistry = config.SchemaRegistry{URL: cluster.RegistryURL()}
	for _, topic := range d.Config.InputTopics() {
		if err := cluster.CreateTopic(topic, partitions); err != nil {
			return err
		}
	}
	if d.admin, err = kadm.NewOptClient(kgo.SeedBrokers(cluster.Brokers()...)); err != nil {
		return err
	}
	d.cleanups = append(d.cleanups, d.admin.Close)
	return nil
}

// background runs a task whose failure ends the demo.
func (d *Demo) background(task func() error) {
	d.running.Go(func() {
		if err := task(); err != nil {
			d.stop(err)
		}
	})
}

func (d *Demo) close() {
	d.stop(nil)
	d.running.Wait()
	for i := len(d.cleanups); i > 0; i-- {
		d.cleanups[i-1]()
	}
}

// drain waits until the service has committed all that was sent.
func (d *Demo) drain(ctx context.Context) error {
	if err := d.sender.Flush(ctx); err != nil {
		return err
	}
	ends, err := d.admin.ListEndOffsets(ctx, d.Config.InputTopics()...)
	if err = errors.Join(err, ends.Error()); err != nil {
		return err
	}
	offsets := map[string]map[int32]int64{}
	for _, topic := range d.Config.InputTopics() {
		offsets[topic] = map[int32]int64{}
	}
	ends.Each(func(end kadm.ListedOffset) { offsets[end.Topic][end.Partition] = end.Offset })
	return kafkaclient.AwaitGroup(ctx, d.admin, d.Config.Name, offsets)
}

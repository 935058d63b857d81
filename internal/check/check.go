// Package check is a dry run of a configuration: it connects, and shows what
// the first real records of each input would become. It changes nothing.
package check

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/files"
	"github.com/hopstream/hopstream/internal/kafkaclient"
	"github.com/hopstream/hopstream/internal/mapping"
	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/internal/tail"
	"github.com/hopstream/hopstream/schemas"
)

// errEnough ends a reading once its sample is full.
var errEnough = errors.New("enough records")

// Cluster checks the connections and every input topic, reading up to size
// records of each. It goes on after a failure where it can, and returns an
// error if there was any.
func Cluster(ctx context.Context, cfg *config.Config, size int, out io.Writer) error {
	r := &report{out: out}
	registry, err := cfg.NewRegistry()
	if err != nil {
		return err
	}
	registryWorks := !usesRegistry(cfg) || r.step("schema registry at "+cfg.SchemaRegistry.URL, registry.Ping(ctx))
	client, err := kafkaclient.Connect(ctx, cfg.Kafka)
	if !r.step("Kafka at "+strings.Join(cfg.Kafka.Brokers, ","), err) {
		return r.finish(ctx)
	}
	defer client.Close()
	for _, input := range cfg.Inputs {
		if !r.step("topic "+input.Topic, findTopic(ctx, client, input.Topic)) || (needsRegistry(input) && !registryWorks) {
			continue
		}
		s := &sample{report: r, input: input, size: size}
		s.conclude(s.readTopic(ctx, cfg, registry))
	}
	return r.finish(ctx)
}

func needsRegistry(input config.Input) bool {
	return input.Format == schemas.Avro || input.KeyFormat == mapping.AvroKey
}

func usesRegistry(cfg *config.Config) bool {
	return cfg.Output.Format == schemas.Avro || slices.ContainsFunc(cfg.Inputs, needsRegistry)
}

// findTopic lists the topics that are there, if one is not.
func findTopic(ctx context.Context, client *kafkaclient.Client, topic string) error {
	const maxListed = 20
	missing := client.CheckTopic(ctx, topic)
	if !errors.Is(missing, kafkaclient.ErrNoTopic) {
		return missing
	}
	var all kadm.TopicDetails
	err := client.Ask(ctx, "list the topics", func(ctx context.Context, admin *kadm.Client) (err error) {
		all, err = admin.ListTopics(ctx)
		return err
	})
	if err != nil || len(all) == 0 {
		return fmt.Errorf("%w; create it, or correct the input's topic", missing)
	}
	names := all.Names()
	mapping.SortByLikeness(names, topic)
	return fmt.Errorf("%w; create it, or correct the input's topic. The cluster has: %s", missing, strings.Join(names[:min(len(names), maxListed)], ", "))
}

func (s *sample) readTopic(ctx context.Context, cfg *config.Config, registry *registry.Client) error {
	decoder, err := cfg.NewDecoder(s.input, registry)
	if err != nil {
		return err
	}
	batch := decoder.NewBatch()
	return tail.Records(ctx, cfg, s.input.Topic, func(record *kgo.Record) error {
		u, err := batch.Decode(ctx, record)
		why, rejected := errors.AsType[*schemas.Rejection](err)
		if err != nil && !rejected {
			return err
		}
		return s.add(fmt.Sprintf("partition %d, offset %d", record.Partition, record.Offset), &u, why)
	})
}

// Files is Cluster for files, and connects to nothing.
func Files(ctx context.Context, list []files.File, stdin io.Reader, size int, out io.Writer) error {
	r := &report{out: out}
	for i := range list {
		r.step("file "+list[i].Name()+", as "+list[i].Input.Topic, nil)
		s := &sample{report: r, input: list[i].Input, size: size}
		s.conclude(s.readFile(ctx, list[i:i+1], stdin))
	}
	return r.finish(ctx)
}

func (s *sample) readFile(ctx context.Context, file []files.File, stdin io.Reader) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	add := func(r *files.Record) error { return s.add(fmt.Sprint("line ", r.Line), &r.Update, r.Rejection) }
	rejected := func(r *files.Record) {
		if err := add(r); err != nil {
			stop(err)
		}
	}
	_, err := files.Read(ctx, file, files.Options{Stdin: stdin, Rejected: rejected}, add)
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

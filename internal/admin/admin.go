// Package admin holds the operator's remedies for a deployment that has stopped.
//
// A decision about the log is itself a frame, committed as an owner would. So
// every member learns of it from the changelog, whatever its disk holds.
package admin

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/changelog"
	"github.com/hopstream/hopstream/internal/cluster"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/kafkaclient"
	"github.com/hopstream/hopstream/internal/store"
	"github.com/hopstream/hopstream/producer"
)

// A Deployment is one whose members have all stopped.
type Deployment struct {
	cfg     *config.Config
	client  *kgo.Client
	admin   *kadm.Client
	cluster *cluster.Cluster
}

// Open refuses a deployment that is running.
func Open(ctx context.Context, cfg *config.Config) (*Deployment, error) {
	connection, err := kafkaclient.Connect(ctx, cfg.Kafka, kgo.MetadataMinAge(10*time.Millisecond))
	if err != nil {
		return nil, err
	}
	d := &Deployment{cfg: cfg, client: connection.Client, admin: kadm.NewClient(connection.Client)}
	if err = d.checkStopped(ctx); err == nil {
		d.cluster, err = cluster.Survey(ctx, cfg, d.dial)
	}
	if err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

// Close drops the connections.
func (d *Deployment) Close() { d.client.Close() }

func (d *Deployment) dial(role string, opts ...kgo.Opt) (*kgo.Client, error) {
	return kafkaclient.New(d.cfg.Kafka, role, opts...)
}

func (d *Deployment) checkStopped(ctx context.Context) error {
	groups, err := d.admin.DescribeGroups(ctx, d.cfg.Name)
	if err == nil {
		err = groups.Error()
	}
	if err != nil && !errors.Is(err, kerr.GroupIDNotFound) {
		return fmt.Errorf("describe group %q: %w", d.cfg.Name, err)
	}
	if members := len(groups[d.cfg.Name].Members); members > 0 {
		return kafka.Stopf("deployment %q is running, with %d in its group; stop all members, and after a crash wait for kafka.session_timeout", d.cfg.Name, members)
	}
	return nil
}

// A standIn writes in the owner's place, for as long as the group has no member.
type standIn struct{ *Deployment }

func (s standIn) Confirm(ctx context.Context) error { return s.checkStopped(ctx) }
func (standIn) Member() (string, int32)             { return "", -1 }

// An amendment changes the header of the next frame, and says what it has
// changed. With nothing to say, no frame is written.
type amendment func(ctx context.Context, before *store.State, next *store.Header) (changes []string, err error)

// preview returns what amend would change. It writes nothing.
func (d *Deployment) preview(ctx context.Context, change amendment) ([]string, error) {
	_, changes, err := d.draft(ctx, kafka.Stable, change)
	return changes, err
}

func (d *Deployment) amend(ctx context.Context, change amendment) ([]string, error) {
	writer, err := producer.Open(ctx, d.cluster.WriterConfig(d.dial, func(error) {}), standIn{d})
	if err != nil {
		return nil, err
	}
	defer writer.Close()
	header, changes, err := d.draft(ctx, kafka.Written, change)
	if err != nil || len(changes) == 0 {
		return nil, err
	}
	batch := new(producer.Batch)
	batch.AddFrame(d.cluster.Output.Changelog, header.Seq, store.NewFrame(header, &store.Updates{}).Bytes)
	_, err = writer.Commit(ctx, &producer.Transaction{
		After: producer.Anchor(header.Anchor), Batches: []*producer.Batch{batch}, Offsets: d.cluster.InputOffsets(header.Positions),
	})
	if err != nil {
		return nil, fmt.Errorf("%w; run the command again", err)
	}
	return changes, nil
}

// draft returns the header of a frame without updates, in the term of the last.
func (d *Deployment) draft(ctx context.Context, horizon kafka.Horizon, change amendment) (store.Header, []string, error) {
	state, last, err := changelog.Survey(ctx, d.dial, d.cfg.ChangelogTopic(), horizon)
	if err == nil && state.Seq > 0 && state.Deployment == nil {
		err = kafka.Reset.Stopf("topic %q has lost records that it needs; start a member whose data_dir is intact, or, %s", d.cfg.ChangelogTopic(), cluster.StartOver)
	}
	if err != nil {
		return store.Header{}, nil, err
	}
	next := state.Header
	next.Seq, next.Prev, next.Anchor, next.Positions = state.Seq+1, state.Hash, last, slices.Clone(state.Positions)
	changes, err := change(ctx, &state, &next)
	return next, changes, err
}

package kafkaclient

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/config"
)

const answerTimeout = 5 * time.Second

// ErrNoTopic is what CheckTopic finds, for errors.Is.
var ErrNoTopic = errors.New("does not exist")

// A Client is for a command that a person is waiting for. Where the service
// would retry for ever, it says within seconds what is wrong.
type Client struct {
	*kgo.Client
	cfg     config.Kafka
	brokers string
	dials   *dials
}

// Connect returns a client once a broker has answered.
func Connect(ctx context.Context, cfg config.Kafka, options ...kgo.Opt) (*Client, error) {
	dials := &dials{failures: map[string]error{}}
	client, err := New(cfg, "command", append([]kgo.Opt{kgo.WithHooks(dials)}, options...)...)
	if err != nil {
		return nil, err
	}
	c := &Client{Client: client, cfg: cfg, brokers: strings.Join(cfg.Brokers, ","), dials: dials}
	err = c.Ask(ctx, "reach Kafka", func(ctx context.Context, _ *kadm.Client) error { return client.Ping(ctx) })
	if err != nil {
		client.Close()
		return nil, err
	}
	return c, nil
}

// Ask makes a request that must be answered within seconds.
func (c *Client) Ask(ctx context.Context, action string, request func(context.Context, *kadm.Client) error) error {
	limited, cancel := context.WithTimeout(ctx, answerTimeout)
	defer cancel()
	err := request(limited, kadm.NewClient(c.Client))
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case limited.Err() != nil:
		err = fmt.Errorf("no answer within %v", answerTimeout)
		if cause := c.dials.failure(); cause != nil {
			err = fmt.Errorf("%w: %w", err, cause)
		}
	}
	return c.Trouble(action, err)
}

// Trouble words an error of the cluster, with the remedy for its kind.
func (c *Client) Trouble(action string, err error) error {
	return fmt.Errorf("cannot %s at %s: %w; %s", action, c.brokers, err, c.remedy(err))
}

// CheckTopic reports whether a topic is there. It never creates one.
func (c *Client) CheckTopic(ctx context.Context, topic string) error {
	err := c.Ask(ctx, "look up the topic "+topic, func(ctx context.Context, admin *kadm.Client) error {
		topics, err := admin.ListTopicsWithInternal(ctx, topic)
		if err != nil {
			return err
		}
		return topics.Error()
	})
	if errors.Is(err, kerr.UnknownTopicOrPartition) {
		return fmt.Errorf("the topic %s %w at %s", topic, ErrNoTopic, c.brokers)
	}
	return err
}

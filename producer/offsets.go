package producer

import (
	"context"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/hopstream/hopstream/internal/kafka"
)

// addOffsets makes the group's offsets a part of the open transaction. The
// client can do so only for offsets that it has polled itself, and ours trail
// the polling by several batches.
func (p *producer) addOffsets(ctx context.Context, offsets map[string]map[int32]kgo.EpochOffset) error {
	if len(offsets) == 0 {
		return nil
	}
	// Under transaction.version 2 these change with every transaction.
	id, epoch, err := p.client.ProducerID(ctx)
	if err != nil {
		return err
	}
	if p.explicitAdds {
		if err := retry(ctx, func() error { return p.addGroup(ctx, id, epoch) }); err != nil {
			return err
		}
	}
	topics := p.moved(offsets, p.committed)
	if len(topics) == 0 {
		topics = p.moved(offsets, nil) // it takes an offset for the group to check the member
	}
	return retry(ctx, func() error { return p.commitOffsets(ctx, id, epoch, topics) })
}

func retry(ctx context.Context, request func() error) error {
	backoff := kafka.NewBackoff(250*time.Microsecond, 50*time.Millisecond)
	for {
		err := request()
		if err == nil || kafka.Classify(err) != kafka.Retry || backoff.Wait(ctx) != nil {
			return err
		}
	}
}

func (p *producer) moved(offsets, since map[string]map[int32]kgo.EpochOffset) []kmsg.TxnOffsetCommitRequestTopic {
	var topics []kmsg.TxnOffsetCommitRequestTopic
	for name, partitions := range offsets {
		topic := kmsg.TxnOffsetCommitRequestTopic{Topic: name, TopicID: p.config.InputIDs[name]}
		for partition, at := range partitions {
			if before, ok := since[name][partition]; !ok || before != at {
				topic.Partitions = append(topic.Partitions, kmsg.TxnOffsetCommitRequestTopicPartition{
					Partition: partition, Offset: at.Offset, LeaderEpoch: at.Epoch,
				})
			}
		}
		if len(topic.Partitions) > 0 {
			topics = append(topics, topic)
		}
	}
	return topics
}

func (p *producer) addGroup(ctx context.Context, id int64, epoch int16) error {
	request := kmsg.NewPtrAddOffsetsToTxnRequest()
	request.TransactionalID, request.Group = p.config.Name, p.config.Name
	request.ProducerID, request.ProducerEpoch = id, epoch
	response, err := request.RequestWith(ctx, p.client)
	if err != nil {
		return err
	}
	return kerr.ErrorForCode(response.ErrorCode)
}

func (p *producer) commitOffsets(ctx context.Context, id int64, epoch int16, topics []kmsg.TxnOffsetCommitRequestTopic) error {
	request := kmsg.NewPtrTxnOffsetCommitRequest()
	request.TransactionalID, request.Group = p.config.Name, p.config.Name
	request.ProducerID, request.ProducerEpoch = id, epoch
	request.MemberID, request.Generation = p.owner.Member()
	request.Topics = topics
	response, err := request.RequestWith(ctx, p.client)
	if err != nil {
		return err
	}
	for _, topic := range response.Topics {
		for _, partition := range topic.Partitions {
			if err := kerr.ErrorForCode(partition.ErrorCode); err != nil {
				return fmt.Errorf("group %q: %w", p.config.Name, err)
			}
		}
	}
	return nil
}

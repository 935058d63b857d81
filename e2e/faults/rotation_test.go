package faults

import (
	"flag"
	"math"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"
)

var transactions = flag.Int64("faults.transactions", 0, "how many transactions TestTheProducerIDRotates waits for")

// With transaction.version 2 each transaction raises the producer's epoch, and
// the broker hands out a new producer id when that runs out.
func TestTheProducerIDRotates(t *testing.T) {
	if *transactions == 0 {
		t.Skip("run make test-rotation")
	}
	p := plan{seed: *seed, members: 1, sessionTimeout: time.Minute, loadInterval: 2 * time.Millisecond, snapshotBytes: 1 << 20}
	r := newRig(t, newSite(t, 1, 2), p)
	if *transactions <= math.MaxInt16 {
		r.raiseEpoch(int16(math.MaxInt16 - *transactions/2))
	}
	requests := &r.members[0].network.counts
	firstID, fences, before := r.producerID(), requests[kmsg.InitProducerID].Load(), requests[kmsg.EndTxn].Load()
	for done := int64(0); done < *transactions; {
		done = min(done+1000, *transactions)
		r.await("more transactions", func() bool { return requests[kmsg.EndTxn].Load()-before >= done })
		t.Logf("%s %d transactions", time.Now().Format(time.TimeOnly), done)
	}
	lastID := r.producerID()
	t.Logf("the producer id went from %d to %d", firstID, lastID)
	if fences = requests[kmsg.InitProducerID].Load() - fences; lastID == firstID || fences > 0 {
		t.Errorf("the owner fenced itself %d times; want a new producer id without that", fences)
	}
	r.finish()
}

// raiseEpoch fences again and again while the owner is down, which is quicker than transactions.
func (r *rig) raiseEpoch(to int16) {
	r.load.stop()
	r.owner().terminate()
	client, err := r.d.Dial("fence")
	must(r.t, err)
	defer client.Close()
	request := kmsg.NewPtrInitProducerIDRequest()
	request.TransactionalID, request.TransactionTimeoutMillis = &r.d.Name, 60_000
	for epoch := int16(0); epoch < to; {
		response, err := request.RequestWith(r.t.Context(), client)
		must(r.t, err)
		if epoch = response.ProducerEpoch; response.ErrorCode != kerr.ConcurrentTransactions.Code {
			must(r.t, kerr.ErrorForCode(response.ErrorCode))
		}
	}
	r.load.start(r.t)
	r.heal()
}

func (r *rig) producerID() int64 {
	described, err := r.d.Admin.DescribeTransactions(r.t.Context(), r.d.Name)
	must(r.t, err)
	must(r.t, described[r.d.Name].Err)
	return described[r.d.Name].ProducerID
}

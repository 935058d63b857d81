package faults

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"text/tabwriter"
	"time"

	"github.com/hopstream/hopstream/internal/audit"
)

var (
	seed               = flag.Uint64("faults.seed", 1, "decides the order of the faults, and what they strike")
	count              = flag.Int("faults.count", 0, "how many faults TestLongRun does")
	only               = flag.String("faults.only", "", "limits TestLongRun to the faults whose names begin so, separated by commas")
	brokers            = flag.Int("faults.brokers", 3, "how many brokers TestLongRun has")
	transactionVersion = flag.Int("faults.transaction-version", 2, "the transaction.version in TestLongRun")
)

// inflict does count faults. They come in shuffled rounds, so each comes about
// as often. The seed decides their order, but not the moments at which they strike.
func (r *rig) inflict(among []fault, count int) (tallies map[string]tally) {
	tallies = map[string]tally{}
	among = slices.DeleteFunc(slices.Clone(among), func(f fault) bool { return f.brokers > len(r.kafka.Nodes) })
	if len(among) == 0 {
		r.t.Fatal("no fault has that name and suits that many brokers")
	}
	if count == eachOnce {
		count = len(among)
	}
	order := rand.New(rand.NewPCG(*seed, 0))
	for n := range count {
		if n%len(among) == 0 {
			order.Shuffle(len(among), func(i, j int) { among[i], among[j] = among[j], among[i] })
		}
		f, began := among[n%len(among)], time.Now()
		r.t.Logf("%s fault %d of %d, seed %d: %s", began.Format("15:04:05.000"), n+1, count, *seed, f.name)
		f.do(r)
		r.heal()
		tallies[f.name] = tally{tallies[f.name].count + 1, tallies[f.name].took + time.Since(began)}
	}
	return tallies
}

const eachOnce = -1

// A tally is how often a fault was done, and how long that took until all was well again.
type tally struct {
	count int
	took  time.Duration
}

func TestOnOneBroker(t *testing.T) {
	s := newSite(t, 1, 2)
	t.Run("each fault once", func(t *testing.T) {
		r := newRig(t, s, usualPlan(*seed))
		r.inflict(faults, eachOnce)
		r.finish()
	})
	for _, tc := range []struct {
		safeguard, fault string
		members          int
		want             audit.Kind
	}{
		{"fencing", "pause-in-transaction", 2, audit.Duplicate},
		{"reconcile", "tail-without-successor", 1, audit.Gap},
	} {
		t.Run("the audit fails without "+tc.safeguard, func(t *testing.T) {
			p := usualPlan(*seed)
			// No other hand-over may come first, as the members would not outlive it.
			p.always, p.members, p.sessionTimeout, p.snapshotBytes = tc.safeguard+" off", tc.members, 4*time.Second, 1<<30
			newRig(t, s, p).wantCaught(named(tc.fault)[0], tc.want)
		})
	}
}

// wantCaught does a fault, which must lead to a finding.
func (r *rig) wantCaught(f fault, want audit.Kind) {
	f.do(r)
	var found []audit.Finding
	eventually(r.t, "a finding of the kind "+string(want), func() bool {
		found = slices.DeleteFunc(r.audit().Findings, func(f audit.Finding) bool { return f.Kind != want })
		return len(found) > 0
	})
	r.t.Logf("%s: %v: %s", want, found[0].Place, found[0].Message)
}

// The older transaction protocol, and the faults that need replicas.
func TestOnThreeBrokersWithTransactionVersion1(t *testing.T) {
	r := newRig(t, newSite(t, 3, 1), usualPlan(*seed))
	r.inflict(named("commit", "produce-refused", "pause-in-transaction", "kill-in-transaction", "broker-killed", "leaders", "coordinators"), eachOnce)
	r.finish()
}

func TestLongRun(t *testing.T) {
	if *count == 0 {
		t.Skip("run make test-faults")
	}
	r := newRig(t, newSite(t, *brokers, *transactionVersion), usualPlan(*seed))
	began := time.Now()
	tallies := r.inflict(named(strings.Split(*only, ",")...), *count)
	took := time.Since(began)
	r.finish()

	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "fault\tcount\tmean seconds until healthy")
	for _, f := range faults {
		if tally := tallies[f.name]; tally.count > 0 {
			fmt.Fprintf(table, "%s\t%d\t%.1f\n", f.name, tally.count, tally.took.Seconds()/float64(tally.count))
		}
	}
	must(t, table.Flush())
	fmt.Printf("%d faults in %v; seed %d, %d brokers, transaction.version %d\n", *count, took.Round(time.Second), *seed, *brokers, *transactionVersion)
}

package faults

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/hopstream/hopstream/internal/audit"
	"github.com/hopstream/hopstream/internal/kafkatest"
	"github.com/hopstream/hopstream/internal/servicetest"
)

var memberNames = []string{"ANN", "BOB", "CAT"} // and those of their listeners

// A site is a cluster, and a network for each member.
type site struct {
	kafka    *kafkatest.Cluster
	networks map[string]*proxy
}

func newSite(t *testing.T, brokers, transactionVersion int) *site {
	s, listeners := &site{networks: map[string]*proxy{}}, map[string]string{}
	for _, name := range memberNames {
		s.networks[name], listeners[name] = newProxy(), "PLAINTEXT"
	}
	s.kafka = kafkatest.Start(t, kafkatest.Options{
		Brokers: brokers, TransactionVersion: transactionVersion, Listeners: listeners,
		Fast:      *transactions > 0,
		Advertise: func(name, address string) string { return s.networks[name].front(t, address) },
	})
	return s
}

// A plan is what sets one rig apart from another.
type plan struct {
	seed           uint64
	members        int
	sessionTimeout time.Duration
	// loadInterval is the time between bursts of five records.
	loadInterval time.Duration
	// snapshotBytes is how much log makes a snapshot.
	snapshotBytes int
	// always is a failpoint that every member keeps.
	always string
}

func usualPlan(seed uint64) plan {
	return plan{seed: seed, members: 3, sessionTimeout: time.Second, loadInterval: 20 * time.Millisecond, snapshotBytes: 16 << 10}
}

// A rig is a deployment under load, to which faults are done.
type rig struct {
	*site
	t       *testing.T
	d       *servicetest.Deployment
	members []*member
	load    *load
	random  *rand.Rand
}

func newRig(t *testing.T, s *site, p plan) *rig {
	binary := build(t, "failpoints")
	t.Setenv(servicetest.BrokersVariable, strings.Join(s.kafka.Brokers(), ","))
	r := &rig{site: s, t: t, d: servicetest.New(t, 4), random: rand.New(rand.NewPCG(p.seed, 1))}
	r.load = &load{
		d: r.d, payments: r.d.Name + ".payments", interval: p.loadInterval,
		registry: newRegistry(t), random: rand.New(rand.NewPCG(p.seed, 2)),
	}
	r.d.CreateTopic(r.load.payments, paymentPartitions, nil)
	maps.Copy(r.d.Settings, map[string]string{
		"analyses": `[{name: hops, algorithm: bfs, roots: watchlist, limit: 4, alert: 2}, {name: cost, algorithm: sssp, roots: watchlist},
  {name: width, algorithm: sswp, roots: watchlist, direction: in}, {name: rings, algorithm: wcc, alert: 5}]`,
		"window":          "5s",
		"output":          "{values: true}",
		"inputs":          fmt.Sprintf("[{topic: %s}, {topic: %s, format: avro, edge: {src: payer, dst: payee, weight: amount}}]", r.d.Input, r.load.payments),
		"schema_registry": fmt.Sprintf("{url: %q}", r.load.registry.url),
		"storage":         fmt.Sprintf("{snapshot_bytes: %d}", p.snapshotBytes),
	})
	for _, name := range memberNames[:p.members] {
		settings := maps.Clone(r.d.Settings)
		settings["kafka"] = fmt.Sprintf("{brokers: %q, session_timeout: %v}", strings.Join(s.kafka.Addresses(name), ","), p.sessionTimeout)
		m := newMember(t, name, binary, settings)
		m.network, m.always = s.networks[name], p.always
		r.members = append(r.members, m)
	}
	r.load.start(t)
	r.heal()
	return r
}

// await waits for a condition, while no member may exit unless a fault made it.
func (r *rig) await(what string, condition func() bool) {
	r.t.Helper()
	eventually(r.t, what, func() bool {
		for _, m := range r.members {
			if m.process != nil && m.process.Exited() && !m.doomed {
				r.t.Fatalf("%s exited by itself, with status %d: %s", m.name, m.process.Wait(), lastLines(m.log(), 1))
			}
		}
		return condition()
	})
}

// heal undoes a fault, and waits for one owner at work and the others standing by.
func (r *rig) heal() {
	r.t.Helper()
	for _, m := range r.members {
		m.disarm()
	}
	r.await("one owner, and the others to stand by", func() bool {
		owners, standbys := 0, 0
		for _, m := range r.members {
			if m.process == nil || m.doomed && m.process.Exited() {
				m.start()
			}
			if m.resume(); m.isStandby() {
				standbys++
			} else if m.isOwner() {
				owners++
			}
		}
		return owners == 1 && standbys == len(r.members)-1
	})
	r.awaitProgress()
	for _, m := range r.members {
		m.doomed = false
	}
}

// awaitProgress waits until more is committed than the inputs hold now.
func (r *rig) awaitProgress() {
	r.t.Helper()
	var sent int64
	r.await("the ends of the inputs", func() (known bool) {
		sent, known = r.sent()
		return known
	})
	r.await("the deployment to catch up", func() bool { return r.committed() > sent })
}

// brief bounds a request, as its broker may be gone.
func (r *rig) brief() (context.Context, context.CancelFunc) {
	return context.WithTimeout(r.t.Context(), 5*time.Second)
}

// sent sums the inputs' end offsets.
func (r *rig) sent() (sum int64, known bool) {
	ctx, cancel := r.brief()
	defer cancel()
	ends, err := r.d.Admin.ListEndOffsets(ctx, r.d.Input, r.load.payments)
	ends.Each(func(end kadm.ListedOffset) { sum += end.Offset })
	return sum, err == nil && ends.Error() == nil
}

// committed sums the group's offsets. An error leaves it too low.
func (r *rig) committed() (sum int64) {
	ctx, cancel := r.brief()
	defer cancel()
	offsets, _ := r.d.Admin.FetchOffsets(ctx, r.d.Name)
	offsets.Each(func(offset kadm.OffsetResponse) { sum += offset.At })
	return sum
}

// ownerAmong returns nil if none of the members is the owner.
func ownerAmong(members []*member) *member {
	if i := slices.IndexFunc(members, (*member).isOwner); i >= 0 {
		return members[i]
	}
	return nil
}

func (r *rig) awaitOwner(among []*member) (owner *member) {
	r.t.Helper()
	r.await("an owner", func() bool {
		owner = ownerAmong(among)
		return owner != nil
	})
	return owner
}

func (r *rig) owner() *member { return r.awaitOwner(r.members) }

func (r *rig) anyMember() *member { return r.members[r.random.IntN(len(r.members))] }

func (r *rig) without(m *member) []*member {
	return slices.DeleteFunc(slices.Clone(r.members), func(other *member) bool { return other == m })
}

// awaitSuccessor waits until another member has committed in the place of one.
func (r *rig) awaitSuccessor(m *member) {
	r.t.Helper()
	r.awaitOwner(r.without(m))
	r.awaitProgress()
}

// promote starts a member and stops all others, so that the results come from its disk.
func (r *rig) promote(m *member) {
	r.t.Helper()
	for _, other := range r.without(m) {
		if other.running() {
			other.terminate()
		}
	}
	m.start()
	r.awaitOwner([]*member{m})
	r.awaitProgress()
}

// strike arms a failpoint in the owner, and returns that member once it has
// fired. On a busy machine the ownership can move first, and it follows.
func (r *rig) strike(failpoint string) *member {
	r.t.Helper()
	for {
		m := r.owner()
		before, others := m.firings(failpoint), r.without(m)
		m.doomed = !strings.HasSuffix(failpoint, " stop")
		m.arm(failpoint)
		r.await("the failpoint "+failpoint, func() bool { return m.firings(failpoint) > before || ownerAmong(others) != nil })
		if m.firings(failpoint) > before {
			return m
		}
		m.disarm()
		m.resume()
	}
}

// spring sets a trap in every member's network, and waits until one is sprung.
func (r *rig) spring(t *trap) {
	r.t.Helper()
	for _, m := range r.members {
		m.network.trap.Store(t)
	}
	r.await("a request "+t.key.Name(), func() bool {
		return slices.ContainsFunc(r.members, func(m *member) bool { return m.network.trap.Load() != t })
	})
	for _, m := range r.members {
		m.network.trap.CompareAndSwap(t, nil)
	}
}

// audit runs hopstream audit.
func (r *rig) audit() (report audit.Report) {
	r.t.Helper()
	var stderr strings.Builder
	cmd := exec.CommandContext(r.t.Context(), r.members[0].binary, "audit", "--json", "--config", r.members[0].config())
	cmd.Stderr = &stderr
	output, err := cmd.Output()
	if json.Unmarshal(output, &report) != nil || (err != nil) != (len(report.Findings) > 0) {
		r.t.Fatalf("the audit ended with %v, and printed:\n%s%s", err, output, &stderr)
	}
	return report
}

// finish insists on an audit that checks everything and finds nothing.
func (r *rig) finish() {
	r.t.Helper()
	r.load.finish(r.t)
	r.await("all input to be committed", func() bool {
		sent, known := r.sent()
		return known && r.committed() == sent
	})
	report := r.audit()
	var printed strings.Builder
	must(r.t, report.Print(&printed))
	r.t.Logf("the audit:\n%s", &printed)
	if len(report.Findings) > 0 || len(report.Unchecked) > 0 || report.DeadLetters == 0 || report.Alerts == 0 || report.Computations == 0 {
		r.t.Fatal("want no findings, nothing left unchecked, and some dead letters, alerts and computations")
	}
}

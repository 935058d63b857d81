package pipeline

import (
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/hopstream/hopstream/internal/servicetest"
	"github.com/hopstream/hopstream/internal/store/storetest"
)

// startStandby launches a member, and waits until it has caught up.
func startStandby(t *testing.T, d *servicetest.Deployment, opts Options) *member {
	t.Helper()
	m := launch(t, d, opts)
	m.awaitMetric("ready", 1)
	return m
}

func TestAWarmStandbyTakesOverWithItsGraph(t *testing.T) {
	t.Parallel()
	d := servicetest.New(t, 3)
	owner := start(t, d, Options{})
	for range 2 {
		standby := startStandby(t, d, Options{})
		d.Send(d.Updates(500)...)
		standby.awaitMetric("committed_version", owner.settledVersion(d))
		standby.awaitMetric("graph_edges", owner.metric("graph_edges"))

		d.Send(d.Updates(1000)...)
		owner.stop()
		standby.awaitTerm(1)
		standby.wantOneLoad()
		owner = standby
	}
	d.Send(d.Updates(500)...)
	d.Audit()
}

func TestTheOwnershipGoesToAMemberThatHasCaughtUp(t *testing.T) {
	t.Parallel()
	d := servicetest.New(t, 1)
	owner := start(t, d, Options{})
	d.Send(d.Updates(100)...)
	stuck := storetest.NewDisk()
	stuck.Intercept(func(string) error {
		<-t.Context().Done()
		return nil
	})
	// The balancer meets members with an instance id first.
	cold := launch(t, d, Options{Disk: stuck, Client: []kgo.Opt{kgo.InstanceID("cold")}})
	eventually(t, "the cold member to join", func() bool { return cold.log.Count("standing by") > 0 })
	warm := startStandby(t, d, Options{})
	if cold.metric("ready") != 0 {
		t.Error("a member without a graph is ready")
	}
	owner.stop()
	warm.awaitTerm(1)
	d.Audit()
}

func TestAStandbyThatFallsBehindTheChangelogRestores(t *testing.T) {
	t.Parallel()
	d := snapshotting(servicetest.New(t, 3))
	owner := start(t, d, Options{})
	var network partition
	watchful := defaultLimits
	watchful.stale = 4 * probeInterval
	standby := startStandby(t, d, Options{Client: []kgo.Opt{kgo.Dialer(network.dial)}, limits: &watchful})

	network.cut.Store(true)
	standby.awaitMetric("ready", 0)
	churn(t, d)
	network.cut.Store(false)
	standby.awaitMetric("committed_version", owner.settledVersion(d))
	standby.awaitMetric("ready", 1)
	if standby.log.Count("restored a snapshot from Kafka") == 0 {
		t.Error("the standby restored no snapshot")
	}
	owner.stop()
	d.Send(d.Updates(300)...)
	d.Audit()
}

func TestAStandbyWaitsForTheOwnerToCopyAgain(t *testing.T) {
	t.Parallel()
	d, watchful := snapshotting(servicetest.NewEmbedded(t, 1)), defaultLimits
	watchful.recheck = 50 * time.Millisecond
	owner := start(t, d, Options{limits: &watchful})
	churn(t, d)
	topic := d.Name + ".snapshots"
	denied := d.Embedded.Kafka().Fault(kfake.Fault{Keys: only(kmsg.Produce), Topic: topic, Err: kerr.TopicAuthorizationFailed, Count: -1})
	must(t, d.Embedded.Kafka().DeleteTopic(topic))

	standby := launch(t, d, Options{})
	eventually(t, "the standby to find no copy", func() bool { return standby.log.Count("no intact snapshot") > 0 || standby.exited.Load() })
	if standby.exited.Load() {
		t.Fatalf("the standby exited: %v", standby.err)
	}
	denied.Remove()
	standby.awaitMetric("committed_version", owner.settledVersion(d))
}

func TestAnOwnerThatLosesItsCoordinatorGoesOnWhereItWas(t *testing.T) {
	t.Parallel()
	d := servicetest.NewEmbedded(t, 3)
	m := start(t, d, Options{})
	group := []kmsg.Key{kmsg.Heartbeat, kmsg.JoinGroup, kmsg.TxnOffsetCommit}
	outage := d.Embedded.Kafka().Fault(kfake.Fault{Keys: group, Err: kerr.UnknownMemberID, Count: -1})
	d.Send(d.Updates(300)...)
	m.awaitMetric("owner", 0)
	m.awaitMetric("ready", 0)
	outage.Remove()
	d.Audit()
	m.awaitMetric("ready", 1)
	m.wantOneTerm()
}

func TestAnIdleOwnerThatIsReplacedKeepsItsGraph(t *testing.T) {
	t.Parallel()
	d := servicetest.New(t, 1)
	d.SetSessionTimeout(2 * time.Second)
	var network partition
	first := start(t, d, Options{Client: []kgo.Opt{kgo.Dialer(network.dial)}})
	d.Send(d.Updates(300)...)
	first.settledVersion(d)

	network.cut.Store(true)
	d.SetSessionTimeout(time.Minute)
	second := start(t, d, Options{})
	network.cut.Store(false)
	eventually(t, "the former owner to stand by", func() bool { return first.log.Count("no longer the owner") > 0 })
	d.Send(d.Updates(300)...)
	first.awaitMetric("committed_version", second.settledVersion(d))
	terms := first.terms.Load()
	second.stop()
	first.awaitTerm(terms + 1)
	first.wantOneLoad()
	d.Send(d.Updates(300)...)
	d.Audit()
}

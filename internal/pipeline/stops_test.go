package pipeline

import (
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/hopstream/hopstream/internal/servicetest"
	"github.com/hopstream/hopstream/internal/store/storetest"
)

const (
	startAnew = "run: hopstream admin reset --config FILE --confirm test-"
	acceptGap = "run: hopstream admin accept-gap --config FILE --confirm test-"
)

// A scene is a deployment that has run and stopped, for a test to spoil.
type scene struct {
	*servicetest.Deployment
	t    *testing.T
	disk *storetest.Disk
}

func newScene(t *testing.T) *scene {
	t.Helper()
	s := &scene{servicetest.NewEmbedded(t, 1), t, storetest.NewDisk()}
	m := start(t, s.Deployment, Options{Disk: s.disk})
	for range 3 {
		s.Send(s.Updates(10)...)
		s.AwaitNoLag()
	}
	m.stop()
	return s
}

func (s *scene) kafka() *kfake.Cluster { return s.Embedded.Kafka() }
func (s *scene) loseDisk()             { s.disk = storetest.NewDisk() }
func (s *scene) delete(suffix string)  { must(s.t, s.kafka().DeleteTopic(s.Name+suffix)) }

func (s *scene) recreateInput() {
	s.delete(".updates")
	must(s.t, s.Embedded.CreateTopic(s.Input, 1))
}

func (s *scene) deleteGroup() {
	_, err := s.Admin.DeleteGroup(s.t.Context(), s.Name)
	must(s.t, err)
}

func TestMissingDataStopsWithCauseAndRemedy(t *testing.T) {
	t.Parallel()
	for _, tc := range []struct {
		name  string
		spoil func(*scene)
		want  []string
	}{
		{"input lost to retention", func(s *scene) {
			s.Send(s.Updates(10)...)
			must(s.t, s.kafka().DeleteRecords(s.Input, 0, 35))
		}, []string{".updates", "offsets 30 to 34 were deleted", "retention", acceptGap}},
		{"a new partition's start lost to retention", func(s *scene) {
			s.AddPartitions(1)
			s.Send(&kgo.Record{Topic: s.Input, Partition: 1})
			must(s.t, s.kafka().DeleteRecords(s.Input, 1, 1))
		}, []string{"partition 1", "offsets 0 to 0 were deleted"}},
		{"input missing", func(s *scene) { s.delete(".updates") }, []string{".updates", "does not exist", "create it"}},
		{"input recreated", (*scene).recreateInput, []string{".updates", "created again", acceptGap}},
		{"input recreated, disk lost", func(s *scene) { s.recreateInput(); s.loseDisk() }, []string{".updates", "created again"}},
		{"results deleted", func(s *scene) { s.delete(".results") }, []string{".results", "created again"}},
		{"changelog deleted", func(s *scene) { s.delete(".changelog") }, []string{".changelog", "created again"}},
		{"changelog and disk lost", func(s *scene) { s.delete(".changelog"); s.loseDisk() }, []string{"has committed offsets", startAnew}},
		{"only results left", func(s *scene) { s.delete(".changelog"); s.loseDisk(); s.deleteGroup() }, []string{"has results", startAnew}},
		{"only the trace of results left", func(s *scene) {
			s.delete(".changelog")
			s.loseDisk()
			s.deleteGroup()
			must(s.t, s.kafka().DeleteRecords(s.Name+".results", 0, -1))
		}, []string{"has had records", startAnew}},
		{"start of the changelog lost with the disk", func(s *scene) {
			must(s.t, s.kafka().DeleteRecords(s.Name+".changelog", 0, 2))
			s.loseDisk()
		}, []string{".changelog", ".snapshots", "no intact snapshot", startAnew}},
		{"a stranger's record in the changelog", func(s *scene) {
			s.Send(&kgo.Record{Topic: s.Name + ".changelog", Value: []byte("hello")})
		}, []string{".changelog", "is not a chunk"}},
		{"offsets moved ahead by hand", func(s *scene) {
			var offsets kadm.Offsets
			offsets.AddOffset(s.Input, 0, 31, -1)
			must(s.t, s.Admin.CommitAllOffsets(s.t.Context(), s.Name, offsets))
		}, []string{"is at offset 31", "only for offset 30", acceptGap}},
		{"another cluster", func(s *scene) {
			s.Deployment = servicetest.NewEmbedded(s.t, 1, kfake.ClusterID("elsewhere"))
		}, []string{`"elsewhere"`, "kafka.brokers"}},
		{"another deployment's disk", func(s *scene) { s.Settings["name"] = "other" }, []string{`not named "other"`, "admin reset --local --config"}},
	} {
		t.Run(tc.name, func(t *testing.T) {
			t.Parallel()
			s := newScene(t)
			tc.spoil(s)
			m := launch(t, s.Deployment, Options{Disk: s.disk})
			m.wantFailure(tc.want...)
			if m.terms.Load() > 0 {
				t.Error("committed before it stopped")
			}
		})
	}
}

func TestHarmlessLossesDoNotStop(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	s.deleteGroup() // as when its offsets expire
	start(t, s.Deployment, Options{Disk: s.disk}).stop()
	s.Audit()

	s.delete(".dead-letters")
	must(t, s.kafka().DeleteRecords(s.Input, 0, 30))
	start(t, s.Deployment, Options{Disk: s.disk}).stop()
}

func TestANewDeploymentStartsAtTheOldestRecord(t *testing.T) {
	t.Parallel()
	d := servicetest.NewEmbedded(t, 1)
	d.Send(d.Updates(50)...)
	must(t, d.Embedded.Kafka().DeleteRecords(d.Input, 0, 20))
	start(t, d, Options{})
	d.Audit()
}

func TestAnInputRecreatedWhileRunningStops(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	m := start(t, s.Deployment, Options{Disk: s.disk})
	s.recreateInput()
	m.wantFailure(s.Input, "created again")
}

func TestUnworkableSettingsStop(t *testing.T) {
	t.Parallel()
	topic := func(suffix, key, value string) func(*servicetest.Deployment) {
		return func(d *servicetest.Deployment) { d.CreateTopic(d.Name+suffix, 1, map[string]*string{key: &value}) }
	}
	deny := func(key kmsg.Key, err *kerr.Error) func(*servicetest.Deployment) {
		return func(d *servicetest.Deployment) {
			d.Embedded.Kafka().Fault(kfake.Fault{Keys: only(key), Err: err, Count: -1})
		}
	}
	for want, spoil := range map[string]func(*servicetest.Deployment){
		"set it to -1":                     topic(".changelog", "retention.ms", "86400000"),
		"set its cleanup.policy to delete": topic(".results", "cleanup.policy", "compact"),
		"snapshots\" has retention.ms":     topic(".snapshots", "retention.ms", "86400000"),
		"raise it to 2048":                 topic(".dead-letters", "max.message.bytes", "1000"),
		"set kafka.session_timeout":        func(d *servicetest.Deployment) { d.SetSessionTimeout(time.Hour) },
		"grant this principal access":      deny(kmsg.Produce, kerr.TopicAuthorizationFailed),
		"create the topic beforehand":      deny(kmsg.CreateTopics, kerr.PolicyViolation),
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			d := servicetest.NewEmbedded(t, 1)
			spoil(d)
			launch(t, d, Options{}).wantFailure(want)
		})
	}
}

func TestAFailedCommitOnABrokenChangelogStops(t *testing.T) {
	t.Parallel()
	s := newScene(t)
	m := start(t, s.Deployment, Options{Disk: s.disk})
	s.Send(&kgo.Record{Topic: s.Name + ".changelog", Value: []byte("hello")})
	usurper, err := s.Dial("usurper", kgo.TransactionalID(s.Name))
	must(t, err)
	defer usurper.Close()
	_, _, err = usurper.ProducerID(t.Context())
	must(t, err)
	s.Send(s.Updates(1)...)
	m.wantFailure(".changelog", "is not a chunk")
}

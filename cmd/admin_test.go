package cmd

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/cluster"
	"github.com/hopstream/hopstream/internal/servicetest"
)

// A site is a deployment with one member, as its operator sees it.
type site struct {
	*servicetest.Deployment
	t               *testing.T
	config, dataDir string
	sent            int
}

func newSite(t *testing.T) *site {
	t.Helper()
	t.Parallel()
	dir := t.TempDir()
	s := &site{Deployment: servicetest.New(t, 1), t: t, config: filepath.Join(dir, "site.yaml"), dataDir: filepath.Join(dir, "data")}
	delete(s.Settings, "sets")
	s.Settings["storage"], s.Settings["analyses"] = "{snapshot_bytes: 1}", "[{name: rings, algorithm: wcc}]"
	s.configure()
	return s
}

func (s *site) configure() { servicetest.Must(s.t, os.WriteFile(s.config, s.YAML(s.dataDir), 0o600)) }

func (s *site) call(call string) outcome {
	return invoke(s.t.Context(), "", call+" --config "+s.config)
}

// send publishes edges whose records are a second apart, from 2001-09-09T01:46:40Z on.
func (s *site) send(count int) {
	for range count {
		s.Send(&kgo.Record{Topic: s.Input, Timestamp: time.Unix(1e9+int64(s.sent), 0), Value: fmt.Appendf(nil, `{"op":"ins_edge","src":"a","dst":"v%d"}`, s.sent)})
		s.sent++
	}
}

// work runs the service until it has read all of the input, and has done what comes meanwhile.
func (s *site) work(meanwhile ...func()) {
	s.t.Helper()
	ctx, stop := context.WithCancel(s.t.Context())
	defer stop()
	var log servicetest.Log
	exited := make(chan int, 1)
	go func() { exited <- execute(ctx, []string{"run", "--config", s.config}, nil, &log, &log) }()
	servicetest.Eventually(s.t, "the service", func() bool { return log.Count("msg=ready") > 0 || len(exited) > 0 })
	if len(exited) == 0 {
		s.AwaitNoLag()
		for _, do := range meanwhile {
			do()
		}
	}
	if stop(); <-exited != exitOK {
		s.t.Fatalf("the service failed:\n%s", &log)
	}
}

// remedy expects the service to stop, and returns the command that its last line ends with.
func (s *site) remedy(cause string) string {
	s.t.Helper()
	ctx, cancel := context.WithTimeout(s.t.Context(), servicetest.Patience)
	defer cancel()
	stopped := invoke(ctx, "", "run --config "+s.config)
	stopped.expect(s.t, exitFailure, "", cause)
	_, command, _ := strings.Cut(stopped.lastLine(), "run: hopstream ")
	return command
}

// wantResults takes each result as version@offset.
func (s *site) wantResults(want string) {
	s.t.Helper()
	var got []string
	results, _ := s.Results()
	for _, r := range results {
		got = append(got, fmt.Sprint(r.Version, "@", r.Source.Offset))
	}
	if got := strings.Join(got, " "); got != want {
		s.t.Errorf("got the results %s, want %s", got, want)
	}
}

func (s *site) offset(at int64) (offsets kadm.Offsets) {
	offsets.AddOffset(s.Input, 0, at, -1)
	return offsets
}

// recreate sends the records with a client that never knew the old topic.
func (s *site) recreate(topic string, records ...*kgo.Record) {
	client, err := s.Dial("test")
	servicetest.Must(s.t, err)
	defer client.Close()
	servicetest.Must(s.t, cluster.Recreate(s.t.Context(), client, topic))
	servicetest.Must(s.t, client.ProduceSync(s.t.Context(), records...).FirstErr())
}

func TestTheCommandThatAStopNamesIsItsRemedy(t *testing.T) {
	t.Parallel()
	for _, tc := range []struct {
		name                    string
		spoil                   func(*site)
		cause, preview, results string
	}{
		{"input lost to retention", func(s *site) {
			s.send(3)
			_, err := s.Admin.DeleteRecords(s.t.Context(), s.offset(4))
			servicetest.Must(s.t, err)
		}, "were deleted before they were read", "offsets 2 to 3 were deleted unread", "1@0 2@1 3@4"},
		{"input created again", func(s *site) {
			s.recreate(s.Input, s.Records(`{"op":"ins_vertex","vertex":"new"}`)...)
		}, "created again", "read from its oldest record", "1@0 2@1 3@0"},
		{"results created again", func(s *site) {
			s.recreate(s.Name + ".results")
			s.send(1)
		}, "created again", "lacks the results up to version 2", "3@2"},
		{"offsets moved by hand", func(s *site) {
			s.send(1)
			servicetest.Must(s.t, s.Admin.CommitAllOffsets(s.t.Context(), s.Name, s.offset(3)))
		}, "moved by hand", "is moved back", "1@0 2@1 3@2"},
		{"changelog lost", func(s *site) {
			s.recreate(s.Name + ".changelog")
		}, "created again", "deletes the group", "1@0 2@1"},
		{"another deployment's disk", func(s *site) {
			s.Name += "-other"
			s.Settings["name"] = s.Name
			s.configure()
		}, "not named", "deletes the snapshots and the log", "1@0 2@1"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			s := newSite(t)
			s.send(2)
			s.work()
			tc.spoil(s)
			command := s.remedy(tc.cause)
			unconfirmed, _, _ := strings.Cut(command, " --confirm")
			invoke(t.Context(), "", unconfirmed).expect(t, exitUsage, tc.preview, "nothing was changed")
			invoke(t.Context(), "", unconfirmed+" --confirm wrong").expect(t, exitUsage, "", "the one you mean")
			s.remedy(tc.cause)

			invoke(t.Context(), "", command).expect(t, exitOK, "", "")
			s.work()
			s.wantResults(tc.results)
			s.call("admin accept-gap").expect(t, exitOK, "There is no gap", "")
		})
	}
}

func TestStartChoosesTheFirstRecordOfUnreadInputs(t *testing.T) {
	t.Parallel()
	for at, want := range map[string]string{
		"earliest":                  "1@0 2@1 3@2 4@3",
		"latest":                    "1@3",
		"2001-09-09T03:46:41+02:00": "1@1 2@2 3@3",
		"2101-01-01T00:00:00Z":      "1@3",
	} {
		t.Run(at, func(t *testing.T) {
			s := newSite(t)
			s.send(3)
			s.call("admin start latest").expect(t, exitOK, "starts at offset 3", "")
			s.call("admin start --topic "+s.Input+" "+at).expect(t, exitOK, "partition 0 starts at", "")
			s.send(1)
			s.work()
			s.wantResults(want)
			s.call("admin start earliest").expect(t, exitFailure, "", "already reading")
		})
	}
}

func TestStartRefusesWhatItCannotDo(t *testing.T) {
	s := newSite(t)
	s.call("admin start 2026-03-01").expect(t, exitUsage, "", "with its zone")
	s.call("admin start --topic other latest").expect(t, exitUsage, "", "no input")
	s.send(1)
	s.work()
	s.recreate(s.Name + ".changelog")
	s.call("admin start latest").expect(t, exitFailure, "", "the graph that they belong to is gone")
}

func TestResetKeepsTheTopicsSettings(t *testing.T) {
	s := newSite(t)
	s.CreateTopic(s.Name+".results", 1, map[string]*string{"retention.ms": new("123456789")})
	s.send(2)
	s.work()
	s.call("admin reset --confirm "+s.Name).expect(t, exitOK, "Reset", "")
	s.call("admin start latest").expect(t, exitOK, "starts at offset 2", "")
	s.send(1)
	s.work()
	s.wantResults("1@2")

	topics, err := s.Admin.DescribeTopicConfigs(t.Context(), s.Name+".results")
	servicetest.Must(t, err)
	for _, setting := range topics[0].Configs {
		if setting.Key == "retention.ms" && setting.MaybeValue() == "123456789" {
			return
		}
	}
	t.Error("the results topic has lost its retention")
}

func TestRemediesRefuseALiveDeployment(t *testing.T) {
	s := newSite(t)
	s.send(2)
	s.work(func() {
		for _, call := range []string{"accept-gap --confirm " + s.Name, "reset --confirm " + s.Name, "start latest"} {
			s.call("admin "+call).expect(t, exitFailure, "", "stop all members")
		}
		for _, call := range []string{"verify", "reset --local --confirm " + s.Name} {
			s.call("admin "+call).expect(t, exitFailure, "", "in use by another process")
		}
	})
	s.wantResults("1@0 2@1")
}

func TestInspectAndVerify(t *testing.T) {
	s := newSite(t)
	s.call("admin verify").expect(t, exitFailure, "", "check data_dir")
	s.send(2)
	var snapshots []string
	s.work(func() {
		servicetest.Eventually(t, "a snapshot", func() bool {
			snapshots, _ = filepath.Glob(filepath.Join(s.dataDir, "*.snapshot"))
			return len(snapshots) > 0
		})
	})
	s.call("admin inspect").expect(t, exitOK, s.Input+" partition 0 offset 2", "")
	s.call("admin verify").expect(t, exitOK, "version 2, 3 vertices, 2 edges", "")

	snapshots, _ = filepath.Glob(filepath.Join(s.dataDir, "*.snapshot"))
	servicetest.Must(t, os.Truncate(snapshots[0], 40))
	s.call("admin inspect").expect(t, exitOK, "cut short", "")
	s.call("admin verify").expect(t, exitFailure, "cut short", filepath.Base(snapshots[0]))
}

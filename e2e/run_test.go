package e2e

import (
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/hopstream/hopstream/internal/servicetest"
)

func TestKilledAgainAndAgainUnderLoad(t *testing.T) {
	t.Parallel()
	const kills = 16
	d := servicetest.New(t, 6)
	d.SetSessionTimeout(time.Second)
	// With two disks, a member often comes back to a history that went on without it.
	disks, random := []string{t.TempDir(), t.TempDir()}, rand.New(rand.NewPCG(9, 9))

	stopFeeding, dropped := feed(t, d), 0
	for kill := range kills {
		disk := disks[random.IntN(4)/3]
		if kill == kills/2 {
			must(t, os.RemoveAll(disk))
		}
		p := serve(t, d, disk)
		if kill%4 == 3 {
			p.awaitLog("taking over")
		} else {
			p.awaitOwner()
			time.Sleep(time.Duration(random.IntN(150_000)) * time.Microsecond) // picks the moment
		}
		if status := p.kill(); status != -1 {
			t.Fatalf("exited by itself, with status %d", status)
		}
		dropped += p.stderr.Count("dropped=") - p.stderr.Count("dropped=0")
	}
	stopFeeding()
	t.Logf("%d restarts found frames that were synced and never committed", dropped)

	d.SendInTransaction(kgo.TryCommit, d.Updates(100)...)
	d.SendInTransaction(kgo.TryAbort, d.Updates(100)...)
	serve(t, d, disks[0]).awaitOwner()
	d.Audit()
}

func TestSIGTERMCommitsAndLeavesTheGroup(t *testing.T) {
	t.Parallel()
	d, disk := servicetest.New(t, 3), t.TempDir()
	stopFeeding := feed(t, d)
	for range 3 {
		p := serve(t, d, disk)
		p.awaitOwner()
		if p.stderr.Count("dropped=0") != 1 {
			t.Error("the run before left frames uncommitted")
		}
		if status := p.signal(syscall.SIGTERM); status != 0 {
			t.Fatalf("exit status %d, want 0", status)
		}
		groups, err := d.Admin.DescribeGroups(t.Context(), d.Name)
		must(t, err)
		if members := groups[d.Name].Members; len(members) > 0 {
			t.Fatalf("the group still has the members %v", members)
		}
	}
	stopFeeding()
	serve(t, d, disk).awaitOwner()
	d.Audit()
}

func TestAddedPartitionsArePickedUp(t *testing.T) {
	t.Parallel()
	d, disk := servicetest.New(t, 2), t.TempDir()
	p := serve(t, d, disk)
	p.awaitOwner()
	d.Send(d.Updates(200)...)
	d.AddPartitions(3)
	d.Send(d.Updates(500)...)
	d.AwaitNoLag()
	if n := p.stderr.Count("taking over"); n != 1 {
		t.Errorf("took over %d times, want once", n)
	}
	p.signal(syscall.SIGTERM)

	d.AddPartitions(1)
	d.Send(d.Updates(500)...)
	serve(t, d, disk).awaitOwner()
	d.Audit()
}

func TestRoutesOfOwnerAndStandby(t *testing.T) {
	t.Parallel()
	d := servicetest.New(t, 1)
	owner := serve(t, d, t.TempDir())
	owner.awaitOwner()
	standby := serve(t, d, t.TempDir())
	standby.awaitLog("standing by")
	for _, tc := range []struct {
		p          *process
		path, want string
	}{
		{owner, "/healthz", "ok"},
		{owner, "/readyz", "owner"},
		{owner, "/metrics", "\nhopstream_committed_version 1\n"},
		{standby, "/readyz", "standby"},
		{standby, "/metrics", "\nhopstream_owner 0\n"},
	} {
		if status, body := tc.p.get(tc.path); status != http.StatusOK || !strings.Contains(body, tc.want) {
			t.Errorf("GET %s: status %d, want 200 and %q in:\n%s", tc.path, status, tc.want, body)
		}
	}
}

func TestWithoutKafkaItIsAliveAndNotReady(t *testing.T) {
	t.Parallel()
	d := servicetest.NewEmbedded(t, 1)
	d.Embedded.Kafka().Control(func(kmsg.Request) (kmsg.Response, error, bool) {
		d.Embedded.Kafka().KeepControl()
		return nil, io.EOF, true
	})
	p := serve(t, d, t.TempDir())
	p.awaitLog("level=WARN")
	for path, want := range map[string]int{"/healthz": http.StatusOK, "/readyz": http.StatusServiceUnavailable} {
		if status, _ := p.get(path); status != want {
			t.Errorf("GET %s: status %d, want %d", path, status, want)
		}
	}
	if status := p.signal(syscall.SIGTERM); status != 0 {
		t.Errorf("exit status %d, want 0", status)
	}
}

func TestAFatalErrorIsTheLastLine(t *testing.T) {
	t.Parallel()
	d, disk := servicetest.New(t, 1), t.TempDir()
	wantFailure := func(p *process, want string) {
		t.Helper()
		status := p.wait()
		lines := strings.Split(strings.TrimSpace(p.stderr.String()), "\n")
		if last := lines[len(lines)-1]; status != 1 || !strings.Contains(last, want) {
			t.Errorf("exit status %d after %q, want 1 after %q", status, last, want)
		}
	}
	first := serve(t, d, disk)
	first.awaitOwner()
	wantFailure(serve(t, d, disk), "in use by another process")

	first.signal(syscall.SIGTERM)
	d.Settings["inputs"] = "[{topic: nowhere}]"
	wantFailure(serve(t, d, disk), `input topic "nowhere" does not exist`)
}

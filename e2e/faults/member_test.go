package faults

import (
	"fmt"
	"io"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/hopstream/hopstream/internal/child"
)

// A member keeps its disk, its address and its log from one process to the next.
type member struct {
	t                       testing.TB
	name, binary, dir, http string
	logPath                 string
	// network is its only way to Kafka, in a rig.
	network *proxy
	// always holds the failpoints that outlast disarm.
	always string

	process  *child.Process
	logStart int64 // of the present process
	// doomed is set once a fault may end the present process.
	doomed bool
}

// newMember takes the configuration's top-level keys, with their values in YAML.
func newMember(t testing.TB, name, binary string, settings map[string]string) *member {
	t.Helper()
	address, err := child.FreeAddress()
	must(t, err)
	m := &member{t: t, name: name, binary: binary, dir: t.TempDir(), http: address, logPath: filepath.Join(t.ArtifactDir(), name+".log")}
	settings = maps.Clone(settings)
	settings["data_dir"], settings["http"] = fmt.Sprintf("%q", m.dataDir()), fmt.Sprintf("{listen: %q}", address)
	var yaml []byte
	for _, key := range slices.Sorted(maps.Keys(settings)) {
		yaml = fmt.Appendf(yaml, "%s: %s\n", key, settings[key])
	}
	must(t, os.WriteFile(m.config(), yaml, 0o600))
	t.Cleanup(func() {
		if m.kill(); t.Failed() {
			m.logStart = 0
			t.Logf("the log of %s ends:\n%s", name, lastLines(m.log(), 30))
		}
	})
	return m
}

func (m *member) config() string     { return filepath.Join(m.dir, "hopstream.yaml") }
func (m *member) dataDir() string    { return filepath.Join(m.dir, "data") }
func (m *member) failpoints() string { return filepath.Join(m.dir, "failpoints") }

func (m *member) running() bool { return m.process != nil && !m.process.Exited() }

func (m *member) start() {
	m.t.Helper()
	log, err := os.OpenFile(m.logPath, os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	must(m.t, err)
	m.logStart, err = log.Seek(0, io.SeekEnd)
	must(m.t, err)
	cmd := exec.Command(m.binary, "run", "--config", m.config())
	cmd.Env, cmd.Stderr = append(os.Environ(), "HOPSTREAM_FAILPOINTS="+m.failpoints()), log
	m.process, err = child.Start(cmd)
	must(m.t, err)
	must(m.t, log.Close())
	m.doomed = false
}

// kill is kill -9.
func (m *member) kill() {
	if m.running() {
		m.doomed = true
		m.process.Kill()
	}
}

// terminate sends SIGTERM, which must end the process with status 0.
func (m *member) terminate() {
	m.t.Helper()
	m.doomed = true
	m.process.Signal(syscall.SIGTERM)
	m.awaitExit(0)
}

func (m *member) awaitExit(want int) {
	m.t.Helper()
	eventually(m.t, m.name+" to exit", m.process.Exited)
	if status := m.process.Wait(); status != want {
		m.t.Fatalf("%s exited with status %d, want %d", m.name, status, want)
	}
}

func (m *member) pause()  { m.process.Signal(syscall.SIGSTOP) }
func (m *member) resume() { m.process.Signal(syscall.SIGCONT) }

// arm sets a failpoint, such as "fsync error", in place of the last.
func (m *member) arm(failpoint string) {
	m.t.Helper()
	must(m.t, os.WriteFile(m.failpoints()+".new", []byte(m.always+"\n"+failpoint+"\n"), 0o600))
	must(m.t, os.Rename(m.failpoints()+".new", m.failpoints()))
}

func (m *member) disarm() { m.arm("") }

// firings counts how often the present process has hit a failpoint.
func (m *member) firings(failpoint string) int {
	return strings.Count(m.log(), "failpoint "+failpoint+"\n")
}

// log returns what the present process has logged.
func (m *member) log() string {
	text, _ := os.ReadFile(m.logPath) // there is none before the first start
	return string(text[m.logStart:])
}

func lastLines(text string, count int) string {
	lines := strings.Split(strings.TrimSpace(text), "\n")
	return strings.Join(lines[max(0, len(lines)-count):], "\n")
}

var web = &http.Client{Timeout: time.Second}

// get returns nothing unless the answer is 200.
func (m *member) get(path string) string {
	response, err := web.Get("http://" + m.http + path)
	if err != nil {
		return ""
	}
	defer response.Body.Close() //nolint:errcheck // it was only read
	body, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		return ""
	}
	return string(body)
}

func (m *member) isOwner() bool   { return strings.Contains(m.get("/readyz"), "owner") }
func (m *member) isStandby() bool { return strings.Contains(m.get("/readyz"), "standby") }

func (m *member) hasTakenOver() bool { return strings.Contains(m.log(), "took over") }

// files lists what the data directory holds, but for empty files such as the lock.
func (m *member) files() (paths []string, bytes int64) {
	// A file that goes meanwhile is not listed.
	_ = filepath.Walk(m.dataDir(), func(path string, info os.FileInfo, err error) error {
		if err == nil && info.Mode().IsRegular() && info.Size() > 0 {
			paths, bytes = append(paths, path), bytes+info.Size()
		}
		return nil
	})
	return paths, bytes
}

func (m *member) wipe() {
	m.t.Helper()
	m.kill()
	must(m.t, os.RemoveAll(m.dataDir()))
}

package e2e

import (
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"testing"
	"time"

	"github.com/hopstream/hopstream/internal/servicetest"
)

// serve starts a member of a deployment.
func serve(t *testing.T, d *servicetest.Deployment, dataDir string) *process {
	t.Helper()
	config := filepath.Join(t.TempDir(), "hopstream.yaml")
	must(t, os.WriteFile(config, d.YAML(dataDir), 0o600))
	return start(t, "run", "--config", config)
}

func (p *process) awaitOwner() {
	p.t.Helper()
	p.awaitLog("msg=ready")
}

var httpAddress = regexp.MustCompile(`address=(\S+)`)

// get asks a member's HTTP server.
func (p *process) get(path string) (status int, body string) {
	p.t.Helper()
	p.awaitLog("serving HTTP")
	response, err := http.Get("http://" + httpAddress.FindStringSubmatch(p.stderr.String())[1] + path)
	must(p.t, err)
	text, err := io.ReadAll(response.Body)
	must(p.t, err)
	must(p.t, response.Body.Close())
	return response.StatusCode, string(text)
}

// feed keeps a deployment under load, until stop is called or a limit is reached.
func feed(t *testing.T, d *servicetest.Deployment) (stop func()) {
	const burst, maxBursts, interval = 10, 20000, 4 * time.Millisecond
	stopping, stopped := make(chan struct{}), make(chan error, 1)
	go func() {
		var err error
		defer func() { stopped <- err }()
		for n, tick := 0, time.Tick(interval); n < maxBursts && err == nil; n++ {
			select {
			case <-stopping:
				return
			case <-tick:
				err = d.TrySend(t.Context(), d.Updates(burst))
			}
		}
	}()
	return func() {
		close(stopping)
		must(t, <-stopped)
	}
}

package pipeline

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"path/filepath"

	"golang.org/x/sync/errgroup"
)

// profileSeconds is about how long the default backlog takes.
const profileSeconds = 5

// startProfile has the service profile itself, and returns what waits for the file.
func (t *trial) startProfile(ctx context.Context) (await func() error) {
	var saving errgroup.Group
	saving.Go(func() error {
		profile, err := t.get(ctx, http.DefaultTransport, fmt.Sprint("/debug/pprof/profile?seconds=", profileSeconds))
		if err != nil {
			return err
		}
		return os.WriteFile(filepath.Join(t.Profiles, fmt.Sprintf("%s-%s.pprof", t.Format, t.Subject)), profile, 0o600)
	})
	return saving.Wait
}

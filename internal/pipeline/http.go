package pipeline

import (
	"context"

	"github.com/hopstream/hopstream/internal/api"
)

// startServing serves the view, if that is configured, and bounds its history either way.
func (s *service) startServing() (stop func(), err error) {
	closeServer := func() {}
	if s.cfg.HTTP.Listen != "" {
		server, err := api.Start(api.Options{Config: s.cfg, Member: s, View: s.view.View, Metrics: s.metrics.registry, Log: s.log})
		if err != nil {
			return nil, err
		}
		if closeServer = server.Close; s.opts.Serving != nil {
			s.opts.Serving(server.Address())
		}
	}
	// Stopping does not wait for it: it may be behind an engine that hangs.
	ctx, cancel := context.WithCancel(context.Background())
	go s.view.Run(ctx)
	return func() {
		cancel()
		closeServer()
	}, nil
}

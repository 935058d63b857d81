package client

import (
	"context"
	"net/url"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/hopstream/hopstream/internal/latency"
)

// maxInFlight is enough for the rate while each query waits for an epoch.
const maxInFlight = 256

// A Load is a steady stream of queries, for values and paths by turns.
type Load struct {
	PerSecond int
	Analysis  string
	// Vertex names that of each query. One goroutine calls it.
	Vertex func(query int) string
}

// A LoadReport says what a member made of a [Load].
type LoadReport struct {
	Answered int
	Elapsed  time.Duration
	// Latency counts from when each query was due, however late it was sent.
	Latency latency.Histogram
}

// Run asks until ctx ends, or a query fails.
func (c *Client) Run(ctx context.Context, load Load) (*LoadReport, error) {
	var (
		mu     sync.Mutex
		report LoadReport
	)
	queries, running := errgroup.WithContext(ctx)
	queries.SetLimit(maxInFlight)
	began := time.Now()
	for i := 0; running.Err() == nil; i++ {
		due := began.Add(time.Duration(i) * time.Second / time.Duration(load.PerSecond))
		time.Sleep(time.Until(due))
		query := Request{Route: [...]string{"value", "path"}[i%2], Params: url.Values{"analysis": {load.Analysis}, "vertex": {load.Vertex(i)}}}
		queries.Go(func() error {
			if err := c.Do(running, query, &struct{}{}); err != nil {
				return unlessEnded(ctx, err)
			}
			mu.Lock()
			defer mu.Unlock()
			report.Answered++
			report.Latency.Add(time.Since(due), 1)
			return nil
		})
	}
	err := queries.Wait()
	report.Elapsed = time.Since(began)
	return &report, err
}

func unlessEnded(ctx context.Context, err error) error {
	select {
	case <-ctx.Done():
		return nil
	default:
		return err
	}
}

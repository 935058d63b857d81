package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"time"

	"golang.org/x/sync/errgroup"
)

// queryClients is enough to keep up the rate while each waits for an epoch to end.
const queryClients = 64

// underQueries calls measure while clients ask for values and paths, by turns.
// Each query has its time, and one that is late is made up for.
func (t *trial) underQueries(ctx context.Context, measure func(context.Context) error) error {
	transport := &http.Transport{MaxIdleConnsPerHost: queryClients}
	defer transport.CloseIdleConnections()
	all, ctx := errgroup.WithContext(ctx)
	asking, stop := context.WithCancel(ctx)
	start := time.Now()
	for client := range queryClients {
		all.Go(func() error {
			for i := client; asking.Err() == nil; i += queryClients {
				select {
				case <-asking.Done():
				case <-time.After(time.Until(start.Add(time.Duration(i) * time.Second / time.Duration(t.Queries)))):
					if err := t.query(asking, transport, i); err != nil && asking.Err() == nil {
						return err
					}
				}
			}
			return nil
		})
	}
	all.Go(func() error {
		defer stop()
		return measure(ctx)
	})
	return all.Wait()
}

func (t *trial) query(ctx context.Context, transport http.RoundTripper, i int) error {
	route := [...]string{"value", "path"}[i/queryClients%2]
	about := url.Values{"analysis": {t.Algorithm}, "vertex": {string(t.payments.record(i % t.Edges).Key)}}
	_, err := t.get(ctx, transport, "/v1/"+route+"?"+about.Encode())
	return err
}

func (t *trial) get(ctx context.Context, transport http.RoundTripper, path string) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+t.address+path, nil)
	if err != nil {
		return nil, err
	}
	response, err := transport.RoundTrip(request)
	if err != nil {
		return nil, err
	}
	body, err := io.ReadAll(response.Body)
	if response.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s got %s: %.200q", path, response.Status, body)
	}
	return body, errors.Join(err, response.Body.Close())
}

package client

import (
	"context"
	"strings"
	"testing"

	"github.com/hopstream/hopstream/internal/api/apitest"
	"github.com/hopstream/hopstream/internal/config"
)

func TestALoadRunsUntilItIsStoppedOrAQueryFails(t *testing.T) {
	c, err := New(Target{URL: apitest.Start(t, config.HTTP{}).URL()})
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	const queries = maxInFlight + 50
	report, err := c.Run(ctx, Load{PerSecond: 10_000, Analysis: "hops", Vertex: func(query int) string {
		if query == queries {
			stop()
		}
		return "a"
	}})
	if err != nil || report.Answered < 50 || report.Answered > queries || report.Latency.Quantile(1) == 0 {
		t.Errorf("got %d answers and %v", report.Answered, err)
	}
	_, err = c.Run(t.Context(), Load{PerSecond: 100, Analysis: "none", Vertex: func(int) string { return "a" }})
	if err == nil || !strings.Contains(err.Error(), "unknown analysis") {
		t.Errorf("got %v", err)
	}
}

package client

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"time"

	"github.com/hopstream/hopstream/internal/api"
	"github.com/hopstream/hopstream/internal/api/view"
)

// Members calls visit with each page of a component. The point holds the
// parameters that say when to read; a lease keeps that version until the end.
func (c *Client) Members(ctx context.Context, analysis, vertex string, point url.Values, visit func(members []string) error) error {
	var lease view.Lease
	params := url.Values{"ttl": {"10m"}}
	maps.Copy(params, point)
	if err := c.Do(ctx, Request{Method: http.MethodPost, Route: "leases", Params: params}, &lease); err != nil {
		return err
	}
	defer c.end(ctx, lease)

	params = url.Values{"analysis": {analysis}, "vertex": {vertex}, "version": {fmt.Sprint(lease.Version)}, "limit": {fmt.Sprint(api.MaxPageLength)}}
	for {
		var page struct {
			Members []string `json:"members"`
			Next    string   `json:"next"`
		}
		if err := c.Do(ctx, Request{Route: "members", Params: params}, &page); err != nil {
			return err
		}
		if err := visit(page.Members); err != nil || page.Next == "" {
			return err
		}
		params.Set("after", page.Next)
	}
}

func (c *Client) end(ctx context.Context, lease view.Lease) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	_ = c.Do(ctx, Request{Method: http.MethodDelete, Route: "leases/" + lease.ID}, &struct{}{}) // or it expires
}

package console_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/api/apitest"
	"github.com/hopstream/hopstream/internal/api/view"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/secrets"
	"github.com/hopstream/hopstream/schemas"
)

const markup = `<img src=x onerror="alert(1)">&amp;#`

// The steps share one browser, as starting it takes longer than they do.
func TestAnAnalystsVisit(t *testing.T) {
	b := startBrowser(t)
	m := apitest.Start(t, config.HTTP{Token: secrets.Fixed("sesame")})
	m.Commit(apitest.Watch("acct-17"), apitest.Pay("acct-17", markup, 12500), apitest.Pay(markup, "acct-42", 980.5))

	signIn(b, m)
	traceAnAccount(b)
	followLiveTraffic(b, m)
	listAGroup(b, m)
	if got := b.eval(`document.querySelectorAll("main img").length`); got != "0" {
		t.Errorf("%s ids or messages became elements", got)
	}
	if got := b.eval(`performance.getEntriesByType("resource").filter(r => !r.name.startsWith(origin) || r.responseStatus == 404).map(r => r.name)`); got != "[]" {
		t.Errorf("the page asked for %s", got)
	}
	useAPhone(b, m)

	m.Close()
	b.see("#role", "unreachable")
	b.see("#trouble", "out of date")
}

func signIn(b *browser, m *apitest.Member) {
	b.open(m.URL() + "/#account=acct-17")
	b.see("#sign-in", "needs its token")
	b.enter("#token", "wrong")
	b.see("#sign-in", "That token was refused")
	b.capture("sign-in")
	b.enter("#token", "sesame")
	b.see("header", "fraud owner version 3")
	b.see("#findings", "on watchlist")
}

func traceAnAccount(b *browser) {
	b.enter("#account", "acct-42")
	b.see("#findings", "At version 3", "2 hops from watchlist", "980.50 or more at each step", "in a group of 3 accounts")
	b.see("#findings .path", "acct-17 watchlist 12,500 "+markup+" 980.50 acct-42")
	b.click("#findings .path li:nth-child(2) button")
	b.see("#findings", "1 hop from watchlist")
	b.enter("#account", "nobody")
	b.see("#findings", "no path from watchlist", "not in the graph")
	b.enter("#account", strings.Repeat("x", 1025))
	b.see("#findings", "is not a vertex id")
}

func followLiveTraffic(b *browser, m *apitest.Member) {
	m.Recent.AddDeadLetter(schemas.Source{Topic: apitest.Topic, Partition: 3, Offset: 1017}, &schemas.Rejection{Reason: "invalid_id", Message: markup})
	m.Commit(apitest.Pay("acct-17", "acct-\u202e24", 5))
	m.View.Commit(&view.Commit{Version: m.Graph.Version(), Lag: 1234, Latencies: []view.Latency{{Duration: 5 * time.Minute, Records: 1}}})
	b.see("#alerts li", `acct-\u{202e}24`, "1 hop from watchlist")
	b.see("#dead-letters", "payments/3 at offset 1017 invalid_id "+markup)
	b.see("#lag", "1,234 records")
	b.see("#latency", "peak 5")

	// An alert keeps the path that raised it.
	m.Commit(engine.Update{Op: engine.DelEdge, Src: markup, Dst: "acct-42", Weight: 980.5})
	b.see("#alerts li", "acct-42", "cleared")
	b.click("#alerts li:nth-child(3) button")
	b.see("#findings", "version 3, by payments/0 at offset 2", "980.50 acct-42", "At version 5", "no path from watchlist")
	b.capture("alert")
}

func listAGroup(b *browser, m *apitest.Member) {
	for i := range 60 {
		m.Commit(apitest.Pay("mule", fmt.Sprintf("m%02d", i), 1))
	}
	b.enter("#account", "mule")
	b.see("#findings", "in a group of 61 accounts")
	b.click(".members .link")
	b.see(".members", "m49 More")
	b.click(".members .link")
	b.see(".members", "m49 m50", "m59 mule")
}

func useAPhone(b *browser, m *apitest.Member) {
	long := strings.Repeat("W", engine.MaxIDBytes)
	m.Commit(apitest.Pay(markup, long, 1e9))
	b.resize(400, 1400)
	b.call("Emulation.setEmulatedMedia", params{"features": []params{{"name": "prefers-color-scheme", "value": "dark"}}})
	b.enter("#account", long)
	b.see("#findings .path", "1,000,000,000")
	b.see("#alerts li", "WWW")
	b.capture("phone")
	if got := b.eval(`document.documentElement.scrollWidth <= innerWidth`); got != "true" {
		b.t.Error("a long id widened the page")
	}
}

package demo

import (
	"context"
	"slices"
	"time"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/files"
)

// The generated payments come first as a backlog, which shows the throughput,
// and then at a steady rate, which shows the latency.
const (
	backlogPayments = 150_000
	livePayments    = 10_000
	liveRate        = 10_000 // a second

	// GeneratedPayments is how many payments Generate sends.
	GeneratedPayments = backlogPayments + livePayments
)

// SendFiles sends the files' records. Each file is committed before the next
// is sent, as records on different partitions would overtake each other.
func (d *Demo) SendFiles(ctx context.Context, list []files.File, options files.Options) (all files.Totals, err error) {
	start := time.Now()
	d.stopwatch.stamping.Store(true)
	for i := range list {
		totals, err := d.sender.Files(ctx, list[i:i+1], options)
		all.Records, all.Rejected = all.Records+totals.Records, all.Rejected+totals.Rejected
		if err == nil {
			err = d.drain(ctx)
		}
		if err != nil {
			return all, err
		}
	}
	d.report.rejected = all.Rejected
	d.report.perSecond = float64(d.sender.Acknowledged()) / time.Since(start).Seconds()
	return all, nil
}

// Generate sends made-up payments to the first input that maps edges, or else
// to the first input. It tells progress of each further number sent.
func (d *Demo) Generate(ctx context.Context, progress func(payments int)) error {
	const perStep = 20
	mapped := slices.IndexFunc(d.Config.Inputs, func(input config.Input) bool { return input.Edge != nil })
	topic, payments := d.Config.Inputs[max(mapped, 0)].Topic, newPayments(watched(d.Config))
	send := func(count int, interval time.Duration) error {
		start := time.Now()
		for i := range count {
			if i%perStep == 0 {
				time.Sleep(time.Until(start.Add(time.Duration(i) * interval)))
				progress(perStep)
			}
			if err := d.sender.Update(ctx, topic, payments.next()); err != nil {
				return err
			}
		}
		return d.drain(ctx)
	}

	start := time.Now()
	if err := send(backlogPayments, 0); err != nil {
		return err
	}
	d.report.perSecond = backlogPayments / time.Since(start).Seconds()
	if err := d.stopwatch.catchUp(ctx, d); err != nil {
		return err
	}
	d.stopwatch.stamping.Store(true)
	d.report.liveRate = liveRate
	return send(livePayments, time.Second/liveRate)
}

// WatchSomeAccounts fills every set of roots that the configuration leaves
// empty, so that generated payments have something to come close to.
func WatchSomeAccounts(cfg *config.Config) {
	if cfg.Sets == nil {
		cfg.Sets = map[string][]string{}
	}
	for _, a := range cfg.Analyses {
		if a.Roots != "" && len(cfg.Sets[a.Roots]) == 0 {
			cfg.Sets[a.Roots] = []string{"watched-1", "watched-2", "watched-3"}
		}
	}
}

func watched(cfg *config.Config) (accounts []string) {
	for _, a := range cfg.Analyses {
		accounts = append(accounts, cfg.Sets[a.Roots]...)
	}
	slices.Sort(accounts)
	return slices.Compact(accounts)
}

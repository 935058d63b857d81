package demo

import (
	"context"
	"math"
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
	// everydayRate is the pace of the backlog in event time, and of a demo that stays up.
	everydayRate   = 160
	paymentsAtOnce = 20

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

// Generate sends made-up payments. It tells progress of each further number sent.
func (d *Demo) Generate(ctx context.Context, progress func(payments int)) error {
	d.payments = newPayments(watched(d.Config))
	start := time.Now()
	for i := range backlogPayments {
		if err := d.pay(ctx, start.Add(-time.Duration(backlogPayments-i)*time.Second/everydayRate)); err != nil {
			return err
		}
		if i%paymentsAtOnce == 0 {
			progress(paymentsAtOnce)
		}
	}
	if err := d.drain(ctx); err != nil {
		return err
	}
	d.report.perSecond = backlogPayments / time.Since(start).Seconds()
	if err := d.stopwatch.catchUp(ctx, d); err != nil {
		return err
	}
	d.stopwatch.stamping.Store(true)
	d.report.liveRate = liveRate
	if err := d.payAtRate(ctx, livePayments, liveRate, progress); err != nil {
		return err
	}
	return d.drain(ctx)
}

// KeepGenerating goes on after Generate, at an everyday rate, until ctx ends.
func (d *Demo) KeepGenerating(ctx context.Context) error {
	d.stopwatch.stamping.Store(false)
	d.payments.suspectEvery = 10 * everydayRate
	if err := d.payAtRate(ctx, math.MaxInt, everydayRate, func(int) {}); ctx.Err() == nil {
		return err
	}
	return nil
}

func (d *Demo) payAtRate(ctx context.Context, count, rate int, progress func(payments int)) error {
	start := time.Now()
	for i := 0; i < count && ctx.Err() == nil; i++ {
		if i%paymentsAtOnce == 0 {
			time.Sleep(time.Until(start.Add(time.Duration(i) * (time.Second / time.Duration(rate)))))
			progress(paymentsAtOnce)
		}
		if err := d.pay(ctx, time.Now()); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// pay sends a payment to the first input that maps edges, or else to the first input.
func (d *Demo) pay(ctx context.Context, at time.Time) error {
	mapped := slices.IndexFunc(d.Config.Inputs, func(input config.Input) bool { return input.Edge != nil })
	return d.sender.Update(ctx, d.Config.Inputs[max(mapped, 0)].Topic, d.payments.next(at))
}

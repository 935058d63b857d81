package servicetest

import (
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/audit"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/schemas"
)

// Results returns the committed results, one for each record of their topic.
func (d *Deployment) Results() ([]schemas.Result, []*kgo.Record) {
	d.t.Helper()
	cfg := d.Config(".")
	decoder, err := cfg.NewOutputDecoder(cfg.Output.Format)
	Must(d.t, err)
	records := d.Read(cfg.ResultsTopic())
	results := make([]schemas.Result, len(records))
	for i, record := range records {
		results[i], err = decoder.DecodeResult(d.t.Context(), record)
		Must(d.t, err)
	}
	return results, records
}

// Registry returns a client of the embedded registry, or nil.
func (d *Deployment) Registry() *registry.Client {
	d.t.Helper()
	if d.Embedded == nil {
		return nil
	}
	registry, err := registry.New(d.Embedded.RegistryURL(), nil)
	Must(d.t, err)
	return registry
}

// Audit waits for the lag to be 0, and then holds the deployment to its promise.
// The audit must find nothing, and be able to check everything.
func (d *Deployment) Audit() *audit.Report {
	d.t.Helper()
	d.AwaitNoLag()
	cfg := d.Config(".")
	cfg.Kafka = config.Kafka{Brokers: d.brokers} // the service's own principal may not read all that it writes
	report, err := audit.Run(d.t.Context(), cfg, audit.Options{})
	Must(d.t, err)
	if len(report.Findings) > 0 || len(report.Unchecked) > 0 {
		d.t.Fatalf("the audit found %v, and left out %q", report.Findings, report.Unchecked)
	}
	return report
}

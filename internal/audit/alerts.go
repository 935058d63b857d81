package audit

import (
	"context"
	"maps"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/oracle"
	"github.com/hopstream/hopstream/schemas"
)

// An alertPartition is read in step with the results.
type alertPartition struct {
	*partition
	// next has been decoded, and is of a later version.
	next *schemas.Alert
	at   Place
	last engine.Version
}

func (a *auditor) openAlerts() {
	topic := a.cfg.AlertsTopic()
	partitions := a.cut.all(topic)
	switch {
	case len(partitions) == 0 && hasAlerts(a.cfg):
		a.report.skip("the alerts, as %s does not exist", topic)
	case a.values.partial && len(partitions) > 0, slices.ContainsFunc(partitions, func(p *partition) bool { return p.Start > 0 }):
		a.report.skip("the alerts, as retention has deleted the oldest alerts or results")
	case len(partitions) > 0:
		a.values.raised = map[string]map[string]bool{}
		for _, p := range partitions {
			a.alerts = append(a.alerts, &alertPartition{partition: p})
		}
	}
}

func hasAlerts(cfg *config.Config) bool {
	return slices.ContainsFunc(cfg.Analyses, func(analysis config.Analysis) bool { return analysis.Alert != nil })
}

// foldAlerts takes those up to a version, whose changes have been folded.
func (a *auditor) foldAlerts(ctx context.Context, version engine.Version) error {
	for _, p := range a.alerts {
		for {
			if err := a.readAlert(ctx, p); err != nil {
				return err
			}
			if p.next == nil || p.next.Version > version {
				break
			}
			a.report.Alerts++
			if p.next.Version < p.last {
				a.report.find(Reordered, p.at, "an alert of version %d comes after one of version %d", p.next.Version, p.last)
			} else {
				a.values.foldAlert(p.next, p.at)
			}
			p.last, p.next = max(p.last, p.next.Version), nil
		}
	}
	return nil
}

func (a *auditor) readAlert(ctx context.Context, p *alertPartition) (err error) {
	for record := new(kgo.Record); p.next == nil && record != nil && err == nil; {
		if record, err = p.take(ctx, p.End); record != nil {
			p.at = placeOf(record)
			p.next, err = decode(ctx, a, record, (*schemas.Decoder).DecodeAlert)
		}
	}
	return err
}

func (v *values) foldAlert(alert *schemas.Alert, at Place) {
	if v.raised[alert.Analysis] == nil {
		v.raised[alert.Analysis] = map[string]bool{}
	}
	raised := v.raised[alert.Analysis]
	if raised[alert.Vertex] == alert.Raised {
		v.report.find(Duplicate, at, "version %d leaves the alert of %s for %q as it was", alert.Version, alert.Analysis, alert.Vertex)
	}
	if raised[alert.Vertex] = true; !alert.Raised {
		delete(raised, alert.Vertex)
	}
	if analysis, configured := v.analyses[alert.Analysis]; configured && alert.Version == v.version && !oracle.IsComponents(analysis) {
		v.checkAlert(analysis, alert, at)
	}
}

func (v *values) checkAlert(analysis engine.Analysis, alert *schemas.Alert, at Place) {
	switch value := v.folded[analysis.Name][alert.Vertex]; {
	case alert.Value != value:
		v.suspect(analysis.Name, at, "the alert gives %s of %q as %s, and the results of version %d make it %s",
			analysis.Name, alert.Vertex, spell(alert.Value), v.version, spell(value))
	case !alert.Raised, v.graph == nil, v.shuffled:
	case alert.Path.Truncated:
		v.report.skip("the alerts' paths that were too long to be written whole")
	case !v.graph.IsPath(analysis, alert.Path.Steps, value) || alert.Path.Steps[len(alert.Path.Steps)-1].Vertex != alert.Vertex:
		v.suspect(analysis.Name, at, "at version %d the alert's path does not bring %q its value of %s", v.version, alert.Vertex, analysis.Name)
	}
}

// alertsAgree holds the alerts that stand against the values that the results fold to.
func (v *values) alertsAgree(name string) bool {
	if v.raised == nil {
		return true
	}
	due, raised := oracle.Alerts(v.analyses[name], v.folded[name]), v.raised[name]
	for _, vertex := range slices.Sorted(maps.Keys(due)) {
		if !raised[vertex] {
			v.suspect(name, v.at, "at version %d %s of %q is %s, and no alert is raised", v.version, name, vertex, spell(due[vertex]))
			return false
		}
	}
	for _, vertex := range slices.Sorted(maps.Keys(raised)) {
		if !due[vertex].Valid {
			v.suspect(name, v.at, "at version %d the alert of %s for %q stands without cause", v.version, name, vertex)
			return false
		}
	}
	return true
}

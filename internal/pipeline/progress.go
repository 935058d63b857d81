package pipeline

import "time"

const progressInterval = 2 * time.Second

// A progress shows how far one stage of a restore has come, in the metrics and,
// if the stage takes a while, in the log.
type progress struct {
	*service
	stage       string
	done, total int64
	logged      time.Time
}

func (s *service) newProgress(stage string, total int64) *progress {
	return &progress{service: s, stage: stage, total: max(total, 1), logged: time.Now()}
}

func (p *progress) reach(done int64) {
	p.done = min(done, p.total)
	p.metrics.restored.WithLabelValues(p.stage).Set(float64(p.done) / float64(p.total))
	if time.Since(p.logged) >= progressInterval {
		p.logged = time.Now()
		p.log.Info("restoring", "stage", p.stage, "percent", 100*p.done/p.total)
	}
}

func (p *progress) advance(bytes int) { p.reach(p.done + int64(bytes)) }

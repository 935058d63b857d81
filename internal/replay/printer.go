package replay

import (
	"bufio"
	"fmt"
	"io"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/encode"
	"github.com/hopstream/hopstream/internal/printable"
	"github.com/hopstream/hopstream/internal/wording"
	"github.com/hopstream/hopstream/schemas"
)

// maxSamples is how many raised alerts a printer keeps.
const maxSamples = 10

// A Content is what a printer writes.
type Content uint8

// The contents.
const (
	Results Content = iota // as JSON lines
	AlertsAsText
	AlertsAsJSON
)

// A Printer writes what a replay finds, and counts it.
type Printer struct {
	// Raised and Cleared count alerts, and Late the records whose edge was outside the window.
	Raised, Cleared, Late int64
	// Samples has the first alerts that were raised, but for roots, as text.
	Samples []string

	cfg      *config.Config
	content  Content
	out      *bufio.Writer
	previous engine.Version
	json     []byte
}

// NewPrinter returns a printer to w.
func NewPrinter(cfg *config.Config, content Content, w io.Writer) *Printer {
	return &Printer{cfg: cfg, content: content, out: bufio.NewWriterSize(w, 64<<10)}
}

func (p *Printer) print(receipt *engine.Receipt, cause schemas.Cause, source *schemas.Source) {
	if receipt.Late {
		p.Late++
	}
	for _, alert := range receipt.Alerts {
		p.printAlert(&schemas.Alert{Version: receipt.Version, Source: source, Alert: alert})
	}
	if p.content != Results || p.cfg.Output.Emit == config.EmitChanges && len(receipt.Changes) == 0 {
		return
	}
	result := schemas.Result{
		Version: receipt.Version, Previous: p.previous, Cause: cause, Source: source,
		Part: 1, Parts: 1, Changes: receipt.Changes, Watermark: receipt.Watermark,
	}
	p.previous = receipt.Version
	p.printJSON(encode.AppendResultJSON(p.json[:0], &result))
}

func (p *Printer) printAlert(alert *schemas.Alert) {
	if !alert.Raised {
		p.Cleared++
	} else if p.Raised++; len(p.Samples) < maxSamples && len(alert.Path.Steps) != 1 { // a root is no news
		p.Samples = append(p.Samples, wording.Alert(alert, p.cfg.Analyses))
	}
	switch p.content {
	case AlertsAsText:
		fmt.Fprintln(p.out, wording.Alert(alert, p.cfg.Analyses))
	case AlertsAsJSON:
		p.printJSON(encode.AppendAlertJSON(p.json[:0], alert))
	}
}

func (p *Printer) printJSON(json []byte) {
	p.json = json
	_, _ = p.out.Write(append(printable.AppendJSON(p.out.AvailableBuffer(), json), '\n')) // flush reports a failure
}

func (p *Printer) flush() error {
	if err := p.out.Flush(); err != nil {
		return fmt.Errorf("cannot write the results: %w", err)
	}
	return nil
}

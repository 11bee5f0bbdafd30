package main

import (
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/graphver/graphver/internal/jobs"
)

// progress shows a job's stage, with a bar while files are read. It is silent
// unless standard error is a terminal.
type progress struct {
	app     *app
	visible bool

	mu   sync.Mutex
	bar  *progressbar.ProgressBar
	name jobs.Stage
	// measured says that the bar counts bytes, and is not a spinner.
	measured bool
}

func (a *app) newProgress() *progress {
	return &progress{app: a, visible: isTerminal(a.stderr) && a.logFormat == "text"}
}

func (p *progress) stage(name jobs.Stage) {
	if p.visible {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.name = name
		p.show(-1)
	}
}

func (p *progress) bytes(done, total int64) {
	if p.visible && total > 0 {
		p.mu.Lock()
		defer p.mu.Unlock()
		if !p.measured {
			p.show(total)
		}
		_ = p.bar.Set64(done)
	}
}

func (p *progress) show(total int64) {
	p.clear()
	p.measured = total > 0
	p.bar = progressbar.NewOptions64(total,
		progressbar.OptionSetWriter(p.app.stderr), progressbar.OptionSetDescription(string(p.name)),
		progressbar.OptionShowBytes(p.measured), progressbar.OptionSetWidth(30), progressbar.OptionSpinnerType(14),
		progressbar.OptionThrottle(60*time.Millisecond), progressbar.OptionClearOnFinish(), progressbar.OptionSetRenderBlankState(true))
}

func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Finish() // a terminal that cannot be written to is no reason to stop a job
		p.bar, p.measured = nil, false
	}
}

func (p *progress) finish() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.clear()
}

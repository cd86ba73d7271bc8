package experiment

import "sync"

// Progress follows a run from another goroutine. The zero value is ready to use.
type Progress struct {
	mu     sync.Mutex
	status Status
}

// Status says how far a run has come. Work is in units of rough cost, so that
// slow learners weigh more.
type Status struct {
	Total      float64
	Resumed    float64 // taken from a checkpoint
	Done       float64 // in this run
	TrialSteps float64 // done in this run, over all cells
}

// Status returns the present state.
func (p *Progress) Status() Status {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.status
}

func (g group) trialSteps(steps, trials int) float64 {
	return float64(g.cells) * float64(steps) * float64(trials)
}

func (p *Progress) expect(g group, steps, trials, resumed int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.status.Total += g.cost * g.trialSteps(steps, trials)
	p.status.Resumed += g.cost * g.trialSteps(steps, resumed)
}

func (p *Progress) advance(g group, steps, trials int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.status.Done += g.cost * g.trialSteps(steps, trials)
	p.status.TrialSteps += g.trialSteps(steps, trials)
}

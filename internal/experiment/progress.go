package experiment

import (
	"context"
	"errors"
	"sync"
	"time"
)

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

// Estimate returns about how many seconds the trials would take on the given
// number of workers. It times the start of one block for each learner.
func (e *Experiment) Estimate(ctx context.Context, workers int) (seconds float64, err error) {
	perStep, blocks := map[string]float64{}, 0
	for _, g := range e.groups {
		learner := e.study.Cells[g.first].Learner
		if _, ok := perStep[learner]; !ok {
			if perStep[learner], err = e.timeBlock(ctx, g); err != nil {
				return 0, err
			}
		}
		seconds += perStep[learner] * g.trialSteps(e.study.Problem.Steps, e.study.Trials)
		blocks += g.blocks
	}
	return seconds / float64(min(workers, blocks)), nil
}

// timeBlock returns the seconds per trial-step of a group's first block.
func (e *Experiment) timeBlock(ctx context.Context, g group) (float64, error) {
	const patience = 250 * time.Millisecond
	enough, began := errors.New("timed for long enough"), time.Now()
	b, err := e.newBlock(e.study.Cells[g.first:g.first+g.cells], g.block(everything, 0, e.study.Trials), make([]record, g.cells))
	if err != nil {
		return 0, err
	}
	if err := b.run(ctx, func(int) error {
		if time.Since(began) > patience {
			return enough
		}
		return nil
	}); err != nil && err != enough {
		return 0, err
	}
	return time.Since(began).Seconds() / g.trialSteps(b.t, b.trials.count), nil
}

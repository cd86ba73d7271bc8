package experiment

import (
	"context"
	"errors"
	"time"
)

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
	e.settings() // made once, so no cost of a block
	enough, created := errors.New("timed for long enough"), time.Now()
	b, err := e.newBlock(e.study.Cells[g.first:g.first+g.cells], g.block(everything, 0, e.study.Trials), make([]record, g.cells))
	if err != nil {
		return 0, err
	}
	began := time.Now()
	if err := b.run(ctx, func(int) error {
		if time.Since(began) > patience {
			return enough
		}
		return nil
	}); err != nil && err != enough {
		return 0, err
	}
	setup, stepping := began.Sub(created).Seconds(), time.Since(began).Seconds()
	return setup/g.trialSteps(e.study.Problem.Steps, b.trials.count) + stepping/g.trialSteps(b.t, b.trials.count), nil
}

package experiment

import (
	"context"
	"fmt"
	"path/filepath"
	"time"

	"golang.org/x/sync/errgroup"
)

// Options says how a study is run. None of it affects the results.
type Options struct {
	Workers int    // at least 1
	Dir     string // the results folder, which the caller has locked; "" keeps no checkpoint
	// SaveEvery is the time between checkpoints; 0 means 15 s.
	SaveEvery time.Duration
	Progress  *Progress    // may be nil
	Warn      func(string) // required with a Dir
	// Store, if not nil, is given the finished results. Until it has succeeded,
	// the trials are still covered by the checkpoint.
	Store func(*Results) error
}

func (o Options) store(r *Results) error {
	if o.Store == nil || r == nil {
		return nil
	}
	return o.Store(r)
}

// Run runs every trial and judges every cell. It resumes from the checkpoint in
// o.Dir, and leaves one there if it is cancelled or fails.
func (e *Experiment) Run(ctx context.Context, o Options) (*Results, error) {
	var checkpoint *store
	if o.Dir != "" {
		checkpoint = &store{e, filepath.Join(o.Dir, CheckpointFolder), everything, o.Warn}
	}
	results := e.results()
	return results, e.runPool(ctx, everything, checkpoint, o, results)
}

func (e *Experiment) newTallies(g group) []*tally {
	tallies := make([]*tally, g.cells)
	for i := range tallies {
		tallies[i] = newTally(e.rows.count(), e.measured(e.study.Cells[g.first+i]))
	}
	return tallies
}

// concludeGroup stores the results of a group's cells.
func (e *Experiment) concludeGroup(ctx context.Context, into *Results, g group, tallies []*tally) error {
	var cells errgroup.Group
	for i, t := range tallies {
		cells.Go(func() (err error) {
			if got := t.Totals.Steady.N; got != e.study.Trials {
				return fmt.Errorf("%v: %d trials were counted, not %d; delete the checkpoint and the shards, and run again", e.study.Cells[g.first+i], got, e.study.Trials)
			}
			into.Cells[g.first+i], err = e.conclude(ctx, g.first+i, t)
			return err
		})
	}
	return cells.Wait()
}

package experiment

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

// pool runs one shard's blocks, group after group, so that only the tallies of
// the groups in hand are in memory.
type pool struct {
	*Experiment
	shard    Shard
	store    *store   // nil keeps nothing
	results  *Results // nil for a shard, which judges nothing
	progress *Progress

	jobs []*job
	open atomic.Int64 // jobs that are not finished
}

// job is a shard's share of one group.
type job struct {
	group
	stored blockSet     // done before this run
	left   atomic.Int64 // tasks to go

	// Workers hold mu for reading while they add a block, and a save holds it for
	// writing, so it sees whole blocks only.
	mu      sync.RWMutex
	tallies []*tally // nil before the job starts and after it ends
	doneMu  sync.Mutex
	done    blockSet
	unsaved bool
}

// task is one of a job's blocks. A job with nothing left to run gets one task, noBlock, to finish it.
type task struct {
	job   *job
	block int
}

const noBlock = -1

// todo yields the block of each of the job's tasks, given the number of blocks in its share.
func (j *job) todo(blocks int) iter.Seq[int] {
	return func(yield func(int) bool) {
		if j.stored.Below == blocks {
			yield(noBlock)
			return
		}
		for block := j.stored.Below; block < blocks; block++ {
			if !j.stored.has(block) && !yield(block) {
				return
			}
		}
	}
}

func (e *Experiment) runPool(ctx context.Context, shard Shard, store *store, o Options, results *Results) error {
	p := &pool{Experiment: e, shard: shard, store: store, results: results, progress: cmp.Or(o.Progress, new(Progress))}
	if err := p.prepare(); err != nil {
		return err
	}
	workers, ctx := errgroup.WithContext(ctx)
	tasks := make(chan task)
	workers.Go(func() error {
		defer close(tasks)
		return p.deal(ctx, tasks)
	})
	for range o.Workers {
		workers.Go(func() error { return p.work(ctx, tasks) })
	}
	finished := make(chan error, 1)
	go func() {
		err := workers.Wait()
		if err == nil {
			err = o.store(results)
		}
		finished <- err
	}()

	ticker := time.NewTicker(cmp.Or(o.SaveEvery, 15*time.Second))
	defer ticker.Stop()
	for {
		select {
		case err := <-finished:
			if err != nil {
				// A checkpoint that failed matters more than the interruption that asked for it.
				return cmp.Or(p.saveAll(), err)
			}
			return nil
		case <-ticker.C:
			if err := p.saveAll(); err != nil {
				store.warn("no checkpoint was written, so an interruption would lose work: " + err.Error())
			}
		}
	}
}

// prepare makes the jobs, and finds what is already done.
func (p *pool) prepare() (err error) {
	stored := make([]blockSet, len(p.groups))
	if p.store != nil {
		p.warnOfForeignParts(p.store.dir, p.store.warn)
		if stored, err = p.store.resume(); err != nil {
			return err
		}
	}
	for i, g := range p.groups {
		j := &job{group: g, stored: stored[i], done: blockSet{stored[i].Below, slices.Clone(stored[i].Also)}}
		_, blocks := g.share(p.shard)
		done, trials := j.done.Below+len(j.done.Also), g.trials(p.shard, p.study.Trials)
		j.left.Store(int64(max(blocks-done, 1)))
		p.progress.expect(g, p.study.Problem.Steps, trials, min(done*g.width, trials))
		p.jobs = append(p.jobs, j)
	}
	p.open.Store(int64(len(p.jobs)))
	return nil
}

// deal starts each job in turn and hands out its tasks.
func (p *pool) deal(ctx context.Context, tasks chan<- task) error {
	for _, j := range p.jobs {
		tallies, fresh := p.newTallies(j.group), j.stored.Below == 0 && len(j.stored.Also) == 0
		if !fresh {
			if err := p.store.load(j.group, tallies); err != nil {
				return err
			}
		}
		j.mu.Lock()
		j.tallies = tallies
		j.mu.Unlock()

		_, blocks := j.share(p.shard)
		for block := range j.todo(blocks) {
			select {
			case tasks <- task{j, block}:
			case <-ctx.Done():
				return ctx.Err()
			}
		}
	}
	return nil
}

func (p *pool) work(ctx context.Context, tasks <-chan task) error {
	records := make([]record, maxGroupCells)
	for t := range tasks {
		if t.block != noBlock {
			if err := p.simulate(ctx, t, records); err != nil {
				return err
			}
		}
		if t.job.left.Add(-1) == 0 {
			if err := p.finish(ctx, t.job); err != nil {
				return err
			}
		}
	}
	return nil
}

// simulate runs a block and adds it to its job.
func (p *pool) simulate(ctx context.Context, t task, records []record) error {
	j, steps := t.job, p.study.Problem.Steps
	b, err := p.newBlock(p.study.Cells[j.first:j.first+j.cells], j.block(p.shard, t.block, p.study.Trials), records)
	if err != nil {
		return err
	}
	reported := 0
	if err := b.run(ctx, func(step int) error {
		if step%256 == 0 || step == steps {
			p.progress.advance(j.group, step-reported, b.trials.count)
			reported = step
		}
		return nil
	}); err != nil {
		return err
	}

	j.mu.RLock()
	defer j.mu.RUnlock()
	for i, tally := range j.tallies {
		tally.add(&records[i])
	}
	j.doneMu.Lock()
	defer j.doneMu.Unlock()
	j.done.add(t.block)
	j.unsaved = true
	return nil
}

// finish judges a complete job, stores it, and frees its tallies.
func (p *pool) finish(ctx context.Context, j *job) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	if p.results != nil {
		if err := p.concludeGroup(ctx, p.results, j.group, j.tallies); err != nil {
			return err
		}
	}
	if p.open.Add(-1) == 0 && p.results != nil {
		// The results are about to be stored. This job is saved only if that is slow or fails.
		return nil
	}
	// A shard stores even a part without blocks, to show that it ran.
	j.unsaved = j.unsaved || p.results == nil && j.done.Below == 0
	if err := p.save(j); err != nil {
		return err
	}
	j.tallies, j.unsaved = nil, false
	runtime.GC() // so that the next job's tallies reuse this memory instead of doubling it
	return nil
}

// save needs j.mu held for writing.
func (p *pool) save(j *job) error {
	if p.store == nil || !j.unsaved {
		return nil
	}
	err := p.store.save(j.group, j.done, j.tallies)
	j.unsaved = err != nil
	return err
}

func (p *pool) saveAll() (err error) {
	for _, j := range p.jobs {
		j.mu.Lock()
		err = errors.Join(err, p.save(j))
		j.mu.Unlock()
	}
	return err
}

package experiment

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"sweep/internal/bounds"
	"sweep/internal/lanes"
	"sweep/internal/stats"
)

// totals is what is kept of some trials of a cell, apart from the rows.
type totals struct {
	Steady       stats.Moments // of each trial's mean error over the last quarter; its N counts the trials
	Tracking     stats.Sum     // of ‖y_t − r_t‖² over trials and steps
	VMin         float64       // 0 without an AC plant
	Limits, Step violation
}

func (t *totals) merge(o *totals) {
	if t.Steady.N == 0 || o.Steady.N > 0 && o.VMin < t.VMin {
		t.VMin = o.VMin
	}
	t.Steady.Merge(&o.Steady)
	t.Tracking.Merge(&o.Tracking)
	t.Limits.merge(o.Limits)
	t.Step.merge(o.Step)
}

// record is one block's outcome for one cell. It reaches the tally only when the
// block is complete, so a checkpoint never holds part of a trial. A worker
// reuses its records.
type record struct {
	totals
	trials  int
	bins    []stats.Bin // of d_t, by row and then trial
	moments []lanes.Moments
	model   []modelRecord // empty without model error
}

// modelRecord holds sums over a block's trials. Where a row stands for several
// steps each is the largest among them, and entry's are the largest among the
// DERs too, so that their totals over blocks are still upper bounds.
type modelRecord struct{ norm, entry lanes.Moments }

func (r *record) reset(rows schedule, trials int, measured bool) {
	n := rows.count()
	*r = record{trials: trials, bins: resize(r.bins, n*trials), moments: resize(r.moments, n), model: r.model[:0]}
	if measured {
		r.model = resize(r.model, n)
		clear(r.model)
	}
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

func (r *record) addError(row int, distances []float64) {
	r.moments[row] = lanes.Summarise(distances)
	stats.BinAll(r.bins[row*r.trials:], distances)
}

func (r *record) addModelError(row int, norm, entry lanes.Moments) {
	r.model[row] = modelRecord{largest(r.model[row].norm, norm), largest(r.model[row].entry, entry)}
}

func largest(a, b lanes.Moments) lanes.Moments {
	return lanes.Moments{Sum: max(a.Sum, b.Sum), Squares: max(a.Squares, b.Squares), Fourths: max(a.Fourths, b.Fourths), Max: max(a.Max, b.Max)}
}

// tally accumulates the trials of one cell. Its size does not depend on their
// number. Its exported fields are what checkpoints and shards store.
type tally struct {
	Totals totals
	Error  []stats.Sample // of d_t, by row
	Model  []modelTally   // by row; empty without model error

	// Workers add to different stretches of rows at the same time.
	stripes  [stripes]sync.Mutex
	turn     atomic.Uint32
	totalsMu sync.Mutex
}

const stripes = 32

type modelTally struct {
	Norm, Entry powerSums
	Max         float64
}

// powerSums holds the sums of the powers 1, 2 and 4.
type powerSums [3]stats.Sum

func (p *powerSums) add(m lanes.Moments) {
	p[0].Add(m.Sum)
	p[1].Add(m.Squares)
	p[2].Add(m.Fourths)
}

func (p *powerSums) merge(o *powerSums) {
	for i := range p {
		p[i].Merge(&o[i])
	}
}

// norms returns the 1-, 2- and 4-norm over n trials.
func (p *powerSums) norms(n float64) (first, second, fourth float64) {
	return p[0].Value() / n, math.Sqrt(p[1].Value() / n), math.Sqrt(math.Sqrt(p[2].Value() / n))
}

func newTally(rows int, measured bool) *tally {
	t := &tally{Error: make([]stats.Sample, rows)}
	if measured {
		t.Model = make([]modelTally, rows)
	}
	return t
}

// add is safe for concurrent use.
func (t *tally) add(r *record) {
	// Each caller starts far from the last, so that it does not queue behind it all the way.
	first := int(t.turn.Add(stripes/2+1) % stripes)
	for i := range stripes {
		s := (first + i) % stripes
		t.stripes[s].Lock()
		end := (s + 1) * len(t.Error) / stripes
		for row := s * len(t.Error) / stripes; row < end; row++ {
			if ahead := row + 2; ahead < end {
				t.Error[ahead].Expect(r.moments[ahead])
			}
			t.Error[row].Add(r.bins[row*r.trials:][:r.trials], r.moments[row])
			if len(t.Model) > 0 {
				into, from := &t.Model[row], &r.model[row]
				into.Norm.add(from.norm)
				into.Entry.add(from.entry)
				into.Max = max(into.Max, from.norm.Max)
			}
		}
		t.stripes[s].Unlock()
	}
	t.totalsMu.Lock()
	defer t.totalsMu.Unlock()
	t.Totals.merge(&r.totals)
}

func (t *tally) merge(o *tally) {
	t.Totals.merge(&o.Totals)
	for row := range t.Error {
		t.Error[row].Merge(&o.Error[row])
	}
	for row := range t.Model {
		into, from := &t.Model[row], &o.Model[row]
		into.Norm.merge(&from.Norm)
		into.Entry.merge(&from.Entry)
		into.Max = max(into.Max, from.Max)
	}
}

// modelError returns the measured size of ε at a row, with its ν for the tail parameter θ_ε.
func (t *tally) modelError(row int, theta float64) (m bounds.ModelError) {
	if len(t.Model) == 0 {
		return m
	}
	at, n := &t.Model[row], float64(t.Totals.Steady.N)
	m.Mean, m.RMS, m.Fourth = at.Norm.norms(n)
	first, second, fourth := at.Entry.norms(n)
	twoToTheta := math.Exp2(theta)
	m.Max, m.Nu = at.Max, max(first, second/twoToTheta, fourth/(twoToTheta*twoToTheta))
	return m
}

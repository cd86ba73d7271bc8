// Package algo holds the optimization problem, its exact optimum, and the
// feedback controller that tracks it.
//
// [Controller.Update] is the paper's update, written for one trial and for
// reading. [Fleet] does the same for many trials at once and is tested against it.
package algo

import (
	"sort"
	"time"

	"sweep/internal/plant"
)

// Problem is to minimise, at each step t = 0…Steps,
//
//	f_t(x) = β/2 ‖y0 + Gx + Hw_t − r_t‖² + Σ a_m/2 (x_m − b_m)²
//
// over the box X_t of the DERs' limits.
type Problem struct {
	Steps int           // T, at least 1
	Step  time.Duration // the time between steps
	Beta  float64       // β, not negative
	Plant plant.Plant
	DERs  []plant.DER

	// Switches holds, for each switch time in ascending order, the first step
	// at or after it.
	Switches []int
}

// Regime returns the number of switches up to and including step t.
func (p *Problem) Regime(t int) int { return sort.SearchInts(p.Switches, t+1) }

// Frame is the problem at one step. [Problem.Load] refills it without allocating.
type Frame struct {
	Regime               int
	Min, Max             []float64 // X_t
	Curvature, Preferred []float64 // a and b
	Reference            []float64 // r_t
	Background           []float64 // y0 + Hw_t
	Stale                []float64 // y0 + Hw_{t−1}, which the reading used at step t saw
}

// NewFrame returns the frame of step 0.
func (p *Problem) NewFrame() *Frame {
	ders, pccs := len(p.DERs), len(p.Plant.G)
	f := &Frame{
		Regime: -1,
		Min:    make([]float64, ders), Max: make([]float64, ders),
		Curvature: make([]float64, ders), Preferred: make([]float64, ders),
		Reference: make([]float64, pccs), Background: make([]float64, pccs), Stale: make([]float64, pccs),
	}
	p.Load(f, 0)
	return f
}

// Load sets f to step t.
func (p *Problem) Load(f *Frame, t int) {
	for m := range p.DERs {
		der := &p.DERs[m]
		f.Min[m], f.Max[m] = der.Min.At(t), der.Max.At(t)
	}
	if regime := p.Regime(t); regime != f.Regime {
		f.Regime = regime
		for m := range p.DERs {
			cost := p.DERs[m].Cost(regime)
			f.Curvature[m], f.Preferred[m] = cost.Curvature, cost.Preferred
		}
	}
	for i, r := range p.Plant.References {
		f.Reference[i] = r.At(t)
	}
	p.Plant.Background(t, f.Background)
	p.Plant.Background(max(t-1, 0), f.Stale)
}

// Package bounds computes envelopes of the tracking error d_t = ‖x_t − x*_t‖,
// as pure functions of numbers. Each is a recursion that is advanced one step
// at a time, and needs α < 2/L.
//
// [Theorem] is the paper's Theorem 1. [Moment] and [Path] are ours, and
// docs/proofs.md proves them. [Envelopes] takes the best of the three.
package bounds

import (
	"math"

	"sweep/internal/algo"
	"sweep/internal/stats"
)

// Loop holds what stays the same throughout a run.
type Loop struct {
	P, Alpha float64
	DERs     int              // M
	Injected stats.SubWeibull // the law of each entry of the injected noise
	Meter    float64          // βσ_y‖G‖_F, the root mean square of the meter noise's part in e_t
	MaxBias  float64          // the largest |bias_m|
}

// Variance returns σ², the mean squared norm of the meter and injected noise together.
func (l Loop) Variance() float64 {
	return l.Meter*l.Meter + float64(l.DERs)*l.Injected.Std*l.Injected.Std
}

// NoiseTail returns θ_ε, the tail parameter of the gradient error.
func (l Loop) NoiseTail() float64 {
	if l.Injected.Std == 0 {
		return 0.5
	}
	return max(l.Injected.Theta, 0.5)
}

// Step holds what the envelopes need to know about one step t ≥ 1.
type Step struct {
	algo.Curvature
	Drift   float64 // φ_{t−1}
	Known   float64 // ‖k_t‖, the gradient error from the stale load and the bias
	MeterNu float64 // ν_ξ
	Model   ModelError

	Centre float64 // c_t, the mean path's distance from the optimum
	Split  float64 // ‖Δ‖², from [algo.MeanPath.Advance]
}

// ModelError holds the measured size of ε_t. The zero value means none.
type ModelError struct {
	Mean, RMS, Fourth, Max float64 // the 1-, 2-, 4- and ∞-norms of ‖ε_t‖ over the trials
	Nu                     float64 // the sub-Weibull parameter of its entries
}

// norm bounds the k-norm of ‖ε_t‖ by the next one that was measured.
func (m *ModelError) norm(k float64) float64 {
	switch {
	case k <= 1:
		return m.Mean
	case k <= 2:
		return m.RMS
	case k <= 4:
		return m.Fourth
	}
	return m.Max
}

// Start describes the trials' starting points.
type Start struct {
	Norms    [len(Orders)]float64 // the k-norm of d_0, for each k of Orders
	Max      float64              // the largest d_0
	Centre   float64              // c_0, the distance of the mean start from the optimum
	Variance float64              // V_0, the mean squared distance from the mean start
}

// Envelopes advances all three envelopes together.
type Envelopes struct {
	Theorem *Theorem
	Moment  *Moment
	Path    *Path
}

// New returns the envelopes at step 0.
func New(l Loop, s Start) Envelopes {
	return Envelopes{NewTheorem(l, s), NewMoment(l, s), NewPath(l, s)}
}

// NewMeans returns envelopes for which only [Envelopes.Mean] may be asked. They advance much faster.
func NewMeans(l Loop, s Start) Envelopes {
	return Envelopes{Theorem: NewTheorem(l, s), Path: NewPath(l, s)}
}

// Advance moves on by one step.
func (e Envelopes) Advance(s *Step) {
	e.Theorem.Advance(s)
	e.Path.Advance(s)
	if e.Moment != nil {
		e.Moment.Advance(s)
	}
}

// Mean returns the least envelope of 𝔼d_t.
func (e Envelopes) Mean() float64 { return math.Min(e.Theorem.Mean(), e.Path.Mean()) }

// Tail holds, from each envelope, a value that d_t exceeds with probability at most δ.
type Tail struct {
	Theorem, Moment, Path float64
}

// Sharp returns the least of them.
func (t Tail) Sharp() float64 { return min(t.Theorem, t.Moment, t.Path) }

// Tails returns a function that evaluates the high-probability envelopes for
// the given δ, at whichever step they have reached when it is called.
func (e Envelopes) Tails(delta float64) func() Tail {
	theorem, markov := e.Theorem.Quantile(delta), markovFactors(delta)
	return func() Tail { return Tail{theorem(), e.Moment.least(&markov), e.Path.Quantile(delta)} }
}

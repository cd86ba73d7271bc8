package plant

import "slices"

// DER is a controllable device: its limits, and its owner's cost in each regime.
type DER struct {
	Min, Max  Series    // Min ≤ Max at every step
	Curvature []float64 // by regime, cyclically; each positive
	Preferred []float64 // by regime, cyclically
	Start     *float64  // nil draws it uniformly within the limits at step 0
}

// Cost is the owner's cost a/2 (x − b)².
type Cost struct {
	Curvature float64 // a
	Preferred float64 // b
}

// Value returns the cost of the setpoint x.
func (c Cost) Value(x float64) float64 {
	return c.Curvature / 2 * (x - c.Preferred) * (x - c.Preferred)
}

// Cost returns the owner's cost after the given number of switches.
func (d *DER) Cost(regime int) Cost {
	return Cost{d.Curvature[regime%len(d.Curvature)], d.Preferred[regime%len(d.Preferred)]}
}

// Cycle returns the number of switches after which both lists start again.
func (d *DER) Cycle() int {
	n := len(d.Curvature)
	for n%len(d.Preferred) != 0 {
		n += len(d.Curvature)
	}
	return n
}

// Range returns the widest limits over the whole run.
func (d *DER) Range() (lo, hi float64) { return slices.Min(d.Min), slices.Max(d.Max) }

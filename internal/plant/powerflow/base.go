package powerflow

import (
	"math"
	"math/cmplx"

	"sweep/internal/plant/matpower"
)

const (
	// cautiousStride limits Newton's steps after a poor start.
	cautiousStride = 0.5
	// collapsed is the voltage, in p.u., below which a solution is more likely
	// the equations' second, unstable root than an operating point.
	collapsed = 0.5
)

// solveBase solves the power flow at the case's own loads. The result is
// anchored at the solution and holds the factors of the Jacobian there.
func (n *network) solveBase(c *matpower.Case) (*state, error) {
	s, failure := n.search()
	if failure == nil {
		solution := make([]complex128, len(n.buses))
		for i := range solution {
			solution[i] = s.voltage(i)
		}
		s = n.newState(n.newAnchor(solution))
		failure = s.newton(cautiousStride)
	}
	if failure != nil {
		var load complex128
		for _, b := range n.buses {
			load += b.load
		}
		return nil, c.Errorf(0, "%s; the loads total %.6g MW: check that they are in MW and the impedances in p.u., or reduce the load near that bus",
			failure.finding(), real(load)*c.BaseMVA)
	}
	if !s.refactor() {
		i, vm := s.lowest()
		return nil, c.Errorf(0, "the power flow is singular at its solution (lowest voltage %.3g p.u. at bus %d), so it has no linear model; reduce the load, or give purely resistive branches some reactance",
			vm, n.buses[i].number)
	}
	return s, nil
}

// search runs Newton's method from the file's voltages, as MATPOWER does. If
// that fails or collapses, it tries shorter steps from a flat profile.
func (n *network) search() (*state, *DivergenceError) {
	given, flat := make([]complex128, len(n.buses)), make([]complex128, len(n.buses))
	for i, angle := range n.unloadedAngles() {
		b := n.buses[i]
		given[i], flat[i] = cmplx.Rect(b.vm, b.va), cmplx.Rect(b.vm, angle)
		if b.kind == matpower.PQ {
			flat[i] = cmplx.Rect(1, angle)
		}
	}
	first := n.newState(n.newAnchor(given))
	solved := first.newton(math.Inf(1)) == nil
	_, firstLow := first.lowest()
	if solved && firstLow >= collapsed {
		return first, nil
	}
	second := n.newState(n.newAnchor(flat))
	failure := second.newton(cautiousStride)
	if _, secondLow := second.lowest(); solved && (failure != nil || secondLow < firstLow) {
		return first, nil
	}
	return second, failure
}

// Package powerflow solves the balanced AC power flow of a MATPOWER case,
// radial or meshed, and linearises it:
//
//	y ≈ Y0 + G·x + H·loads + Scale·(scale − 1)
//
// The outputs y are metered real power. The DER set points x and the extra
// loads are consumption of real power, and scale multiplies the case's own
// real and reactive loads. All powers are in kW.
//
// The model is that of MATPOWER's default power flow: constant-power loads,
// and no limits on the generators' reactive power.
package powerflow

import (
	"slices"

	"sweep/internal/plant/matpower"
)

// A Feeder is a case solved and linearised at its own loads, with every DER
// and extra load at 0. It is read-only, so goroutines may share it.
type Feeder struct {
	Y0    []float64   // each meter's reading
	G, H  [][]float64 // a row per meter; a column per DER, and per extra load
	Scale []float64   // each reading's derivative with respect to the load scale

	VMin     float64  // the lowest voltage magnitude, p.u.
	VMinBus  int      // where that is
	Buses    int      // how many are connected
	Warnings []string // about the case, including the reader's

	placement
	base *state // never modified
}

// NewFeeder solves and linearises a case as matpower.Parse returns it. Where
// the layout does not fit, the error joins a *LayoutError for each entry at
// fault. Any other error is a *matpower.Error.
func NewFeeder(c *matpower.Case, l Layout) (*Feeder, error) {
	n, err := newNetwork(c)
	if err != nil {
		return nil, err
	}
	f := &Feeder{Buses: len(n.buses), Warnings: n.warnings, Y0: make([]float64, len(l.Meters))}
	if f.placement, err = n.place(c, l); err != nil {
		return nil, err
	}
	if f.base, err = n.solveBase(c); err != nil {
		return nil, err
	}
	lowest, vmin := f.base.lowest()
	f.VMin, f.VMinBus = vmin, n.buses[lowest].number
	if vmin < collapsed {
		f.Warnings = append(f.Warnings, c.Errorf(0, "the voltage at bus %d is only %.3g p.u.; check the units of the loads and impedances", f.VMinBus, vmin).Error())
	}
	f.read(f.base, f.Y0)
	f.linearise()
	for _, row := range slices.Concat(f.G, f.H, [][]float64{f.Y0, f.Scale, {vmin}}) {
		if slices.ContainsFunc(row, func(v float64) bool { return !isFinite(v) }) {
			return nil, c.Errorf(0, "the power flow overflows; check baseMVA and the units of the loads and impedances")
		}
	}
	return f, nil
}

// read sets y to the meters' readings in a solved state.
func (f *Feeder) read(s *state, y []float64) {
	for m, terminals := range f.meters {
		sum := 0.0
		for k := range terminals {
			t := &terminals[k]
			sum += dot(s.voltage(t.bus), t.current(s.anchor.voltage)+t.current(s.offset))
		}
		if len(terminals) == 0 {
			for i := s.free; i < len(s.buses); i++ {
				sum += dot(s.voltage(i), s.current[i]) + real(s.demand[i])
			}
		}
		y[m] = sum * s.kW
	}
}

func (f *Feeder) linearise() {
	buses := f.base.buses
	change := make([]complex128, len(buses))
	perBus := func(at []int) [][]float64 {
		rows := make([][]float64, len(f.meters))
		for m := range rows {
			rows[m] = make([]float64, len(at))
		}
		for k, i := range at {
			change[i] = 1
			for m, slope := range f.slopes(change) {
				rows[m][k] = slope
			}
			change[i] = 0
		}
		return rows
	}
	f.G, f.H = perBus(f.ders), perBus(f.loads)
	for i, b := range buses {
		change[i] = b.load * complex(f.base.kW, 0)
	}
	f.Scale = f.slopes(change)
}

// slopes returns the derivative of each reading along a change of demand.
func (f *Feeder) slopes(change []complex128) []float64 {
	s := f.base
	dv, di := make([]complex128, len(change)), make([]complex128, len(change))
	for i := range s.free {
		dv[i] = -change[i]
		if s.buses[i].kind == matpower.PV { // its generator takes up reactive load
			dv[i] = complex(real(dv[i]), 0)
		}
	}
	s.pattern.solve(s.factors, dv)
	s.addCurrents(di, dv)
	slopes := make([]float64, len(f.meters))
	for m, terminals := range f.meters {
		for _, t := range terminals {
			slopes[m] += dot(dv[t.bus], t.current(s.anchor.voltage)+t.current(s.offset)) + dot(s.voltage(t.bus), t.current(dv))
		}
		if len(terminals) == 0 {
			for i := s.free; i < len(s.buses); i++ {
				slopes[m] += dot(s.voltage(i), di[i]) + real(change[i])
			}
		}
	}
	return slopes
}

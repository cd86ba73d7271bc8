package powerflow

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"sweep/internal/plant/matpower"
)

func parse(t testing.TB, text string) *matpower.Case {
	t.Helper()
	c, err := matpower.Parse("grid.m", text)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func newFeeder(t testing.TB, c *matpower.Case, l Layout) *Feeder {
	t.Helper()
	f, err := NewFeeder(c, l)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func solve(t testing.TB, s *Solver, x, loads []float64, scale float64) (y []float64, vmin float64) {
	t.Helper()
	y = make([]float64, len(s.feeder.Y0))
	vmin, err := s.Solve(x, loads, scale, y)
	if err != nil {
		t.Fatal(err)
	}
	return y, vmin
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.12g, want %.12g ± %g", what, got, want, tolerance)
	}
}

// radial makes a random tree with about 3 MW of load. Bus 1 is its reference.
func radial(buses int, seed uint64) *matpower.Case {
	rng := rand.New(rand.NewPCG(seed, 0))
	c := &matpower.Case{Name: "radial.m", BaseMVA: 10, Gens: []matpower.Gen{{Bus: 1, Vg: 1.02, InService: true}}}
	for i := 1; i <= buses; i++ {
		load := 6 * rng.Float64() / float64(buses)
		c.Buses = append(c.Buses, matpower.Bus{Number: i, Type: matpower.PQ, Pd: load, Qd: load * rng.Float64() / 2, Vm: 1})
		if i > 1 {
			c.Branches = append(c.Branches, randomLine(rng, i-1-rng.IntN(min(i-1, 30)), i, 1/float64(buses)))
		}
	}
	c.Buses[0].Type = matpower.Ref
	return c
}

// meshed adds to a tree loops, parallel lines, charging, shunts, taps, phase
// shifts, PV buses and a second reference bus.
func meshed(buses int, seed uint64) *matpower.Case {
	c, rng := radial(buses, seed), rand.New(rand.NewPCG(seed, 1))
	for i := 3; i <= buses; i += 2 {
		b := randomLine(rng, i, i-1-rng.IntN(min(i-1, 60)), 0.1)
		b.B, b.Tap, b.Shift = 0.1*rng.Float64()/float64(buses), 0.995+0.01*rng.Float64(), 0.2*rng.NormFloat64()
		c.Branches = append(c.Branches, b)
		c.Buses[i-1].Gs, c.Buses[i-1].Bs = 0.1/float64(buses), 0.5/float64(buses)
	}
	for i := buses; i > 1; i -= 1 + buses/4 {
		c.Buses[i-1].Type = matpower.PV
		c.Gens = append(c.Gens, matpower.Gen{Bus: i, Pg: 0.4, Vg: 1.015, InService: true})
	}
	c.Buses[buses-1].Type = matpower.Ref
	return c
}

func randomLine(rng *rand.Rand, from, to int, length float64) matpower.Branch {
	return matpower.Branch{From: from, To: to, R: length * (0.2 + rng.Float64()), X: length * (0.5 + rng.Float64()), InService: true}
}

// spread puts devices on buses of every kind, and meters both ends of branches.
func spread(c *matpower.Case) Layout {
	at := func(fraction float64) int { return c.Buses[int(fraction*float64(len(c.Buses)-1))].Number }
	l := Layout{
		DERBuses:  []int{at(0), at(0.3), at(0.3), at(0.6), at(1), c.Gens[len(c.Gens)-1].Bus},
		LoadBuses: []int{at(0.5), at(0), at(0.9)},
		Meters:    []Meter{{}},
	}
	for _, b := range []matpower.Branch{c.Branches[0], c.Branches[len(c.Branches)/2], c.Branches[len(c.Branches)-1]} {
		if b.InService {
			l.Meters = append(l.Meters, Meter{b.From, b.To}, Meter{b.To, b.From})
		}
	}
	return l
}

// checkSolver walks a Solver through small steps and jumps, and compares each
// result with that of a new Feeder whose case has the same loads written in.
func checkSolver(t *testing.T, c *matpower.Case, toleranceKW float64) {
	t.Helper()
	l, rng := spread(c), rand.New(rand.NewPCG(7, 7))
	f := newFeeder(t, c, l)
	s, worst := f.NewSolver(), 0.0
	power, scale := make([]float64, len(l.DERBuses)+len(l.LoadBuses)), 1.0
	for _, stride := range []float64{0, 1e-3, 1e-3, 1, 1e-2, 1, 1e-6} {
		scale += 0.05 * stride * (2*rng.Float64() - 1)
		edited := *c
		edited.Buses = slices.Clone(c.Buses)
		for i := range edited.Buses {
			edited.Buses[i].Pd *= scale
			edited.Buses[i].Qd *= scale
		}
		for k, number := range slices.Concat(l.DERBuses, l.LoadBuses) {
			power[k] += f.Y0[0] / 500 * stride * (2*rng.Float64() - 1)
			edited.Buses[slices.IndexFunc(c.Buses, func(b matpower.Bus) bool { return b.Number == number })].Pd += power[k] / 1000
		}
		want := newFeeder(t, &edited, l)
		y, vmin := solve(t, s, power[:len(l.DERBuses)], power[len(l.DERBuses):], scale)
		near(t, "vmin", vmin, want.VMin, 1e-8)
		for m := range y {
			worst = max(worst, math.Abs(y[m]-want.Y0[m]))
		}
	}
	t.Logf("largest gap from a new solution: %.1e kW", worst)
	near(t, "largest gap in kW", worst, 0, toleranceKW)
}

// injections returns the MVA that each bus sends into the grid, from the
// textbook admittances of a π section behind a transformer.
func injections(c *matpower.Case, voltage func(bus int) complex128) map[int]complex128 {
	sent, base := map[int]complex128{}, complex(c.BaseMVA, 0)
	for _, b := range c.Buses {
		v := voltage(b.Number)
		sent[b.Number] = v * cmplx.Conj(v*complex(b.Gs, b.Bs))
	}
	for _, b := range c.Branches {
		tap := cmplx.Exp(complex(0, b.Shift*math.Pi/180))
		if b.Tap != 0 {
			tap *= complex(b.Tap, 0)
		}
		series, vf, vt := 1/complex(b.R, b.X), voltage(b.From), voltage(b.To)
		self := series + complex(0, b.B/2)
		sent[b.From] += base * vf * cmplx.Conj(self/(tap*cmplx.Conj(tap))*vf-series/cmplx.Conj(tap)*vt)
		sent[b.To] += base * vt * cmplx.Conj(self*vt-series/tap*vf)
	}
	return sent
}

package learn

import "math"

// GPConfig fixes the hyperparameters of the kernel σ_f²·exp(−(x−x′)²/2ℓ²).
// Each that is 0 is fitted by marginal likelihood. With both given the prior
// mean is zero; otherwise it is a constant, estimated with the rest.
type GPConfig struct {
	LengthScale float64 // ℓ, in kW
	SignalStd   float64 // σ_f, in units of cost
}

// gp is Gaussian process regression with a squared-exponential kernel. Its
// posterior mean is
//
//	offset + exp(−(εu)²/2)·Σ_k coef[k]·u^k     if expanded,
//	offset + Σ_i coef[i]·exp(−ε²(u − u_i)²/2)  otherwise.
//
// The two agree; gpSolver explains when each is used.
type gp struct {
	axis
	config GPConfig
	noise  float64
	solver *gpSolver

	sites    sites
	count    int // evaluations so far
	kernel   kernel
	deviance float64 // −2·log marginal likelihood of the sites
	nextScan int     // count at which the hyperparameters are next searched from scratch

	expanded bool
	offset   float64
	coef     []float64
}

// kernel holds the hyperparameters on the unit axis.
type kernel struct {
	rate   float64 // ε: half the range divided by ℓ
	signal float64 // σ_f
}

var (
	_ Uncertain = (*gp)(nil)
	_ sharp     = (*gp)(nil)
)

func newGP(s Setting) Model {
	m := &gp{axis: s.axis(), config: s.GP, noise: s.Noise, solver: &s.scratch().gp}
	m.kernel.signal = s.GP.SignalStd
	if s.GP.LengthScale > 0 {
		m.kernel.rate = clamp(1/(m.perKW*s.GP.LengthScale), 1/hugeRatio, hugeRatio)
	}
	return m
}

func (m *gp) fitted() bool { return m.config.LengthScale == 0 || m.config.SignalStd == 0 }

func (m *gp) Observe(x, z []float64) {
	if len(x) == 0 {
		return
	}
	for i := range x {
		m.sites.add(m.unit(x[i]), z[i])
	}
	m.count += len(x)
	m.solver.load(m.sites, m.noise, m.fitted())
	if m.fitted() {
		m.fitKernel()
	}
	m.deviance = m.solver.solve(m.kernel, meanTolerance)
	m.expanded = m.solver.expanded
	m.offset, m.coef = m.solver.mean(m.coef[:0])
}

func (m *gp) Value(x float64) float64 {
	u, rate := m.unit(x), m.kernel.rate
	if m.expanded {
		return m.offset + bell(rate*u)*horner(m.coef, u)
	}
	sum := 0.0
	for i, c := range m.coef {
		sum += c * bell(rate*(u-m.sites[i].u))
	}
	return m.offset + sum
}

func (m *gp) Slope(x float64) float64 {
	u, rate := m.unit(x), m.kernel.rate
	if m.expanded {
		var value, derivative float64
		for k := len(m.coef) - 1; k >= 0; k-- {
			value, derivative = value*u+m.coef[k], derivative*u+value
		}
		return bell(rate*u) * (derivative - rate*rate*u*value) * m.perKW
	}
	sum := 0.0
	for i, c := range m.coef {
		away := rate * (m.sites[i].u - u)
		sum += c * away * bell(away)
	}
	return sum * rate * m.perKW
}

// Variance solves the system again, in a workspace of its own: it is called
// only for figures, and keeping the factor would make every model large.
func (m *gp) Variance(x float64) float64 {
	if m.count == 0 {
		return m.kernel.signal * m.kernel.signal
	}
	var solver gpSolver
	solver.load(m.sites, m.noise, m.fitted())
	solver.solve(m.kernel, varianceTolerance)
	return solver.variance(m.unit(x))
}

func (m *gp) sharpness() float64 { return m.kernel.rate }

// bell returns exp(−t²/2).
func bell(t float64) float64 { return math.Exp(-0.5 * t * t) }

func clamp(v, lo, hi float64) float64 { return min(max(v, lo), hi) }

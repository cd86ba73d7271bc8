package learn

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
)

func TestGPMatchesReferenceValues(t *testing.T) {
	text, err := os.ReadFile("testdata/gp.json")
	if err != nil {
		t.Fatal(err)
	}
	var cases []struct {
		LengthScale                          float64 `json:"length_scale"`
		SignalStd                            float64 `json:"signal_std"`
		Noise                                float64 `json:"noise_std"`
		LogLikelihood                        float64 `json:"log_marginal_likelihood"`
		X, Z, At, Mean, Variance, Derivative []float64
	}
	if err := json.Unmarshal(text, &cases); err != nil || len(cases) == 0 {
		t.Fatalf("read %d cases: %v", len(cases), err)
	}
	forms := map[bool]bool{}
	for _, c := range cases {
		for _, limits := range [][2]float64{{-2, 31}, {0, 30}, {-100, 100}} {
			config := Config{Noise: c.Noise, GP: GPConfig{c.LengthScale, c.SignalStd}}
			m := newGP(Setting{Config: config, Lo: limits[0], Hi: limits[1]}).(*gp)
			m.Observe(c.X, c.Z)
			forms[m.expanded] = true
			checkClose(t, "log marginal likelihood", -m.deviance/2, c.LogLikelihood, 1e-6)
			for i, x := range c.At {
				checkClose(t, "mean", m.Value(x), c.Mean[i], 1e-6)
				checkClose(t, "variance", m.Variance(x), c.Variance[i], 1e-6)
				checkClose(t, "derivative", m.Slope(x), c.Derivative[i], 1e-6)
			}
		}
	}
	if len(forms) != 2 {
		t.Error("the cases did not reach both the expansion and the kernel matrix")
	}
}

// slowGP is a process with an unknown constant mean, computed another way: it
// conditions on the differences z[i] − z[0], in which that mean cancels.
type slowGP struct {
	history
	GPConfig
	factor   mat.Cholesky
	weights  mat.VecDense
	deviance float64
}

// covariance returns that of f(a) − f(x[0]) with f(b) − f(x[0]), where the
// second term of each is the noisy evaluation.
func (g *slowGP) covariance(a, b float64) float64 {
	k := func(d float64) float64 { return math.Expm1(-d * d / (2 * g.LengthScale * g.LengthScale)) }
	return g.SignalStd*g.SignalStd*(k(a-b)-k(a-g.x[0])-k(b-g.x[0])) + g.evalNoise*g.evalNoise
}

func (g *slowGP) against(x float64) *mat.VecDense {
	column := mat.NewVecDense(len(g.x)-1, nil)
	for i, other := range g.x[1:] {
		column.SetVec(i, g.covariance(x, other))
	}
	return column
}

func newSlowGP(h history, c GPConfig) *slowGP {
	g := &slowGP{history: h, GPConfig: c, deviance: math.Inf(1)}
	n := len(h.x) - 1
	kernel, differences := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	for i, x := range h.x[1:] {
		for j := range i {
			kernel.SetSym(i, j, g.covariance(x, h.x[j+1]))
		}
		kernel.SetSym(i, i, g.covariance(x, x)+h.evalNoise*h.evalNoise)
		differences.SetVec(i, h.z[i+1]-h.z[0])
	}
	if g.factor.Factorize(kernel) && g.factor.SolveVecTo(&g.weights, differences) == nil {
		g.deviance = mat.Dot(differences, &g.weights) + g.factor.LogDet() + float64(n)*math.Log(2*math.Pi)
	}
	return g
}

func (g *slowGP) Value(x float64) float64 { return g.z[0] + mat.Dot(g.against(x), &g.weights) }

func (g *slowGP) Slope(x float64) float64 { return (g.Value(x+0.01) - g.Value(x-0.01)) / 0.02 }

func (g *slowGP) score() float64 { return g.deviance - 2*math.Log(g.SignalStd) }

func (m *gp) hyperparameters() GPConfig {
	return GPConfig{1 / (m.kernel.rate * m.perKW), m.kernel.signal}
}

func TestFittedGPMatchesDenseAlgebra(t *testing.T) {
	for _, given := range []GPConfig{{}, {LengthScale: 2}, {LengthScale: 40}, {SignalStd: 50}} {
		for _, h := range curved.histories(12, 15) {
			m := newGP(h.setting(Config{GP: given}, nil)).(*gp)
			h.replay(m, nil)
			fitted := m.hyperparameters()
			if given.LengthScale > 0 {
				checkClose(t, "given length scale", fitted.LengthScale, given.LengthScale, 1e-12)
			}
			if given.SignalStd > 0 {
				checkClose(t, "given signal", fitted.SignalStd, given.SignalStd, 0)
			}
			slow := newSlowGP(h, fitted)
			// Fits with a large σ_f give systems with condition numbers up to about 1e13.
			checkClose(t, "deviance", m.deviance, slow.deviance, 2e-3)
			for _, x := range []float64{h.lo, h.setpoint, h.hi} {
				checkClose(t, "mean", m.Value(x), slow.Value(x), 1e-4)
				var solved mat.VecDense
				if err := slow.factor.SolveVecTo(&solved, slow.against(x)); err != nil {
					t.Fatal(err)
				}
				variance := slow.covariance(x, x) - mat.Dot(slow.against(x), &solved)
				checkClose(t, "variance", m.Variance(x), variance, 1e-3*variance)
			}
		}
	}
}

// thoroughGP searches a fine grid over the same bounds, then polishes the best
// point by Nelder–Mead.
func thoroughGP(t *testing.T, h history) *slowGP {
	var data sites
	for _, z := range h.z {
		data = append(data, site{z: z, weight: 1})
	}
	scale := data.scale(data.centroid().z, h.evalNoise)
	at := func(p []float64) *slowGP {
		rate := math.Exp(clamp(p[0], searchLo[0], searchHi[0]))
		signal := math.Exp(clamp(p[1], searchLo[1], searchHi[1])) * scale / bend(rate)
		return newSlowGP(h, GPConfig{(h.hi - h.lo) / 2 / rate, signal})
	}
	start, best := []float64{0, 0}, math.Inf(1)
	for logRate := searchLo[0]; logRate < searchHi[0]; logRate += 0.3 {
		for logBend := -4.0; logBend < 4; logBend += 0.5 {
			if score := at([]float64{logRate, logBend}).score(); score < best {
				start, best = []float64{logRate, logBend}, score
			}
		}
	}
	problem := optimize.Problem{Func: func(p []float64) float64 { return at(p).score() }}
	result, err := optimize.Minimize(problem, start, &optimize.Settings{FuncEvaluations: 100}, &optimize.NelderMead{})
	if err != nil {
		t.Fatal(err)
	}
	return at(result.X)
}

func TestQuickSearchIsAsGoodAsAThoroughOne(t *testing.T) {
	for _, w := range []workload{stiff, shallow, curved} {
		var gaps []float64
		var quickError, thoroughError float64
		for _, points := range []int{5, 12, 29} {
			for _, h := range w.histories(36, points) {
				m := newGP(h.setting(Config{}, nil)).(*gp)
				h.replay(m, nil)
				thorough := thoroughGP(t, h)
				gaps = append(gaps, newSlowGP(h, m.hyperparameters()).score()-thorough.score())
				truth := h.slope(h.setpoint)
				quickError += math.Abs(m.Slope(h.setpoint) - truth)
				thoroughError += math.Abs(thorough.Slope(h.setpoint) - truth)
			}
		}
		slices.Sort(gaps)
		typical, worst := gaps[len(gaps)*9/10], gaps[len(gaps)-1]
		t.Logf("%s: score gap %.3f at the 90th percentile, %.3f at worst; error ratio %.3f",
			w.name, typical, worst, quickError/thoroughError)
		// A gap of 2 is a likelihood ratio of e, which is no evidence to speak of.
		if typical > 0.1 || worst > 2 || quickError > 1.03*thoroughError {
			t.Errorf("%s: the quick search falls short", w.name)
		}
	}
}

func TestMergingSitesKeepsThePosterior(t *testing.T) {
	for _, h := range curved.histories(6, 400) {
		m := newGP(h.setting(Config{}, nil)).(*gp)
		h.replay(m, nil)
		whole := newSlowGP(h, m.hyperparameters())
		// The slope's own error is near 0.02 here.
		checkClose(t, "slope", m.Slope(h.setpoint), whole.Slope(h.setpoint), 5e-4)
	}
}

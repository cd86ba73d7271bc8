package learn

import (
	"math"
	"math/rand/v2"
)

// cost is a true cost over a range.
type cost struct {
	lo, hi    float64
	value     func(x float64) float64
	setpoint  float64 // round which the later evaluations lie
	evalNoise float64
}

func (c cost) slope(x float64) float64 { return (c.value(x+1e-4) - c.value(x-1e-4)) / 2e-4 }

func quadratic(lo, hi, curvature, preferred, setpoint, noise float64) cost {
	value := func(x float64) float64 { return curvature / 2 * (x - preferred) * (x - preferred) }
	return cost{lo, hi, value, setpoint, noise}
}

// workload is a set of DERs whose setpoints swing by the given kW.
type workload struct {
	name  string
	swing float64
	costs []cost
}

var (
	// stiff is like the benchmark study.
	stiff = workload{"stiff", 0.4, []cost{
		quadratic(-10, 10, 0.5, 0, 0, 0.1), quadratic(3, 17, 0.8, 10, 10, 0.1), quadratic(0, 32, 0.3, 15, 15, 0.1),
		quadratic(-10, 10, 0.6, 1, 1.2, 0.1), quadratic(3, 17, 0.7, 9, 9.2, 0.1), quadratic(0, 32, 0.4, 14, 14.3, 0.1),
	}}
	// shallow is like the paper's study.
	shallow = workload{"shallow", 1.5, []cost{
		quadratic(-10, 10, 0.003, 1, 2, 0.002), quadratic(3, 17, 0.004, 9, 10, 0.002), quadratic(0, 32, 0.0025, 15, 13, 0.002),
		quadratic(-10, 10, 0.0035, -2, -1, 0.002), quadratic(3, 17, 0.003, 11, 12, 0.002), quadratic(0, 32, 0.0028, 12, 14, 0.002),
	}}
	// curved has costs that no quadratic fits.
	curved = workload{"curved", 1.5, []cost{
		{-10, 10, func(x float64) float64 { return 5 * math.Exp(x/5) }, 2, 0.1},
		{-10, 10, func(x float64) float64 { return x*x/10 + x*x*x*x/400 }, 3, 0.1},
		{-10, 10, func(x float64) float64 { return 3 * math.Hypot(3, x-1) }, 3, 0.1},
		{0, 32, func(x float64) float64 { return 10 * math.Sin(x/6) }, 14, 0.1},
		{0, 32, func(x float64) float64 { return -10 * math.Log(x+4) }, 10, 0.1},
		{3, 17, func(x float64) float64 { return 8 * math.Log1p(math.Exp((x-10)/2)) }, 9, 0.1},
	}}
)

const initialPoints = 5

// history is what one model sees: initialPoints uniform evaluations, then the
// rest near the setpoint.
type history struct {
	cost
	seed uint64
	x, z []float64
}

func (w workload) histories(count, points int) []history {
	all := make([]history, count)
	for i := range all {
		h := history{cost: w.costs[i%len(w.costs)], seed: uint64(i)}
		random := rand.New(rand.NewPCG(1, h.seed))
		for k := range points {
			x := h.setpoint + w.swing*(math.Sin(float64(k)/2)+0.2*random.NormFloat64())
			if k < initialPoints {
				x = h.lo + (h.hi-h.lo)*random.Float64()
			}
			h.x = append(h.x, x)
			h.z = append(h.z, h.value(x)+h.evalNoise*random.NormFloat64())
		}
		all[i] = h
	}
	return all
}

func (h history) setting(c Config, scratch *Scratch) Setting {
	c.Noise = h.evalNoise
	return Setting{Config: c, Lo: h.lo, Hi: h.hi, Seed: h.seed, Scratch: scratch}
}

// replay feeds the history to m, calling after with the count at each refit.
func (h history) replay(m Model, after func(count int)) {
	for from, to := 0, initialPoints; to <= len(h.x); from, to = to, to+1 {
		m.Observe(h.x[from:to], h.z[from:to])
		if after != nil {
			after(to)
		}
	}
}

// slopeError returns the RMS error of the slope at the latest setpoint, over
// the last quarter of each history.
func slopeError(all []history, newModel func(Setting) Model, c Config) float64 {
	var scratch Scratch
	var sum, n float64
	for _, h := range all {
		m := newModel(h.setting(c, &scratch))
		h.replay(m, func(count int) {
			if x := h.x[count-1]; 4*count > 3*len(h.x) {
				miss := m.Slope(x) - h.slope(x)
				sum += miss * miss
				n++
			}
		})
	}
	return math.Sqrt(sum / n)
}

var benchKernel = Config{GP: GPConfig{LengthScale: 100, SignalStd: 3000}}

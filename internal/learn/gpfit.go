package learn

import "math"

// The search for hyperparameters runs over two logarithms: of the rate ε, and
// of the bend σ_f·ε²/(1+ε²) relative to the spread of the values. The data pin
// the bend down almost independently of ε, whereas ε and σ_f form a narrow ridge.
const (
	rateAxis = iota
	bendAxis
)

// point is a place in the search.
type point [2]float64

// The length scale lies between 1/8 and 50 times the range.
var (
	searchLo = point{math.Log(0.01), math.Log(1e-4)}
	searchHi = point{math.Log(4), math.Log(1e3)}
)

// smoothness weights the marginal likelihood by ℓ^(smoothness/2). A few
// scattered points and one cluster leave the likelihood almost flat in ℓ, and
// its bare maximum then follows the noise, which doubles the slope's error.
// Data that show real detail outweigh this at once.
const smoothness = 4

const (
	probeStep     = 0.15 // of the finite differences
	longestStep   = 1.0  // of one Newton step along an axis
	enoughGain    = 0.02 // a smaller fall in score ends the search
	maxNewtonStep = 20
	scanRates     = 8
	scanGrowth    = 4  // the count grows by this factor between scans
	surprise      = 12 // a rise in deviance, beyond the noise's share, that forces a scan
)

// candidate is a point with its score: the deviance plus the penalty.
type candidate struct {
	at    point
	score float64
}

// search minimises the score over the hyperparameters that are not given.
type search struct {
	solver *gpSolver
	given  kernel
	free   [2]bool
	best   candidate // of all that were tried
}

// fitKernel maximises the marginal likelihood. One more evaluation seldom
// moves the maximum far, so it usually starts from the last one. It scans the
// whole range at first, as the data multiply, and when they surprise it.
func (m *gp) fitKernel() {
	s := search{
		solver: m.solver,
		given:  m.kernel,
		free:   [2]bool{m.config.LengthScale == 0, m.config.SignalStd == 0},
		best:   candidate{score: math.Inf(1)},
	}
	if m.nextScan > 0 {
		s.try(s.pointOf(m.kernel))
	}
	expected := m.deviance + s.penalty(s.best.at)
	if len(m.sites) < maxSites { // the new evaluation has a site of its own
		expected += math.Log(2 * math.Pi * m.solver.floored * m.solver.scale * m.solver.scale)
	}
	if m.count >= m.nextScan || s.best.score > expected+surprise {
		s.scan()
		m.nextScan = scanGrowth * m.count
	}
	s.descend()
	m.kernel = s.kernelAt(s.best.at)
}

// bend returns roughly how far a unit-sized function that varies at the given
// rate departs from a line over the unit axis.
func bend(rate float64) float64 { return rate * rate / (1 + rate*rate) }

func (s *search) kernelAt(p point) kernel {
	k := s.given
	if s.free[rateAxis] {
		k.rate = math.Exp(p[rateAxis])
	}
	if s.free[bendAxis] {
		k.signal = math.Exp(p[bendAxis]) * s.solver.scale / bend(k.rate)
	}
	return k
}

func (s *search) pointOf(k kernel) point {
	return point{math.Log(k.rate), math.Log(k.signal * bend(k.rate) / s.solver.scale)}
}

func (s *search) scoreAt(p point) float64 {
	return s.solver.solve(s.kernelAt(p), searchTolerance) + s.penalty(p)
}

// penalty returns the length scale's prior as a deviance.
func (s *search) penalty(p point) float64 {
	if !s.free[rateAxis] {
		return 0
	}
	return smoothness * p[rateAxis]
}

// try evaluates the allowed point nearest to p, and keeps it if it is the best.
func (s *search) try(p point) float64 {
	for i := range p {
		p[i] = clamp(p[i], searchLo[i], searchHi[i])
	}
	score := s.scoreAt(p)
	if score < s.best.score {
		s.best = candidate{p, score}
	}
	return score
}

// scan tries a coarse grid.
func (s *search) scan() {
	for i := range scanRates {
		logRate := searchLo[rateAxis] + (searchHi[rateAxis]-searchLo[rateAxis])*(float64(i)+0.5)/scanRates
		for _, logBend := range [...]float64{0.5, -1, 2, -3} {
			s.try(point{logRate, logBend})
			if !s.free[bendAxis] {
				break
			}
		}
		if !s.free[rateAxis] {
			break
		}
	}
}

// descend takes Newton steps from the best point until they stop paying.
func (s *search) descend() {
	for range maxNewtonStep {
		from := s.best
		step, gain := s.newtonStep(from)
		if gain < enoughGain {
			return
		}
		for range 3 {
			if s.try(point{from.at[0] + step[0], from.at[1] + step[1]}) < from.score {
				break
			}
			step = point{step[0] / 3, step[1] / 3}
		}
		if from.score-s.best.score < enoughGain {
			return
		}
	}
}

// newtonStep returns a step downhill and the gain that a quadratic model,
// built from finite differences, expects of it.
func (s *search) newtonStep(from candidate) (step point, gain float64) {
	const h = probeStep
	var (
		gradient, above point
		curvature       = point{1, 1}
		coupling        float64
		moves           [2]bool
	)
	for _, i := range [...]int{bendAxis, rateAxis} { // in this order the solver reuses its moments
		if !s.free[i] {
			continue
		}
		lower, upper := from.at, from.at
		lower[i] -= h
		upper[i] += h
		below := s.scoreAt(lower)
		above[i] = s.scoreAt(upper)
		slope := (above[i] - below) / (2 * h)
		blocked := slope > 0 && from.at[i] < searchLo[i]+1e-9 || slope < 0 && from.at[i] > searchHi[i]-1e-9
		if moves[i] = !blocked; moves[i] {
			gradient[i], curvature[i] = slope, (above[i]-2*from.score+below)/(h*h)
		}
	}
	if moves[rateAxis] && moves[bendAxis] {
		corner := s.scoreAt(point{from.at[0] + h, from.at[1] + h})
		coupling = (corner - above[0] - above[1] + from.score) / (h * h)
	}
	// Raise the curvature until its least eigenvalue keeps the step short.
	least := (curvature[0]+curvature[1])/2 - math.Hypot((curvature[0]-curvature[1])/2, coupling)
	lift := max(0, math.Hypot(gradient[0], gradient[1])/longestStep+1e-6-least)
	a, b := curvature[0]+lift, curvature[1]+lift
	determinant := a*b - coupling*coupling
	step = point{
		(coupling*gradient[1] - b*gradient[0]) / determinant,
		(coupling*gradient[0] - a*gradient[1]) / determinant,
	}
	return step, -(gradient[0]*step[0] + gradient[1]*step[1]) / 2
}

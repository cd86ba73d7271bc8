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

const (
	probeStep      = 0.15 // of the finite differences
	longestStep    = 1.0  // of Newton's method
	enoughGain     = 0.02 // a smaller fall in score ends a descent
	maxNewtonSteps = 20

	scanRates  = 8   // in a scan's grid
	scanGrowth = 1.5 // the count grows by this factor between scans
	surprise   = 9   // a rise in score, beyond the noise's share, that forces a scan
	promising  = 8   // how far above the best a valley on the grid is worth a descent
	hopeless   = 14  // how far above its lowest score a scan gives up on shorter length scales
)

// harmlessNugget is a variance per evaluation, relative to the square of the
// values' spread, that is too small to hide anything.
const harmlessNugget = 1e-9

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
}

// fitKernel maximises the marginal likelihood, as weighted by penalty. One
// more evaluation seldom moves the maximum far, so it starts from the last one.
// It also scans the whole range at first, as the data multiply, and when they
// surprise it.
func (m *gp) fitKernel() {
	s := search{m.solver, m.kernel, [2]bool{m.config.LengthScale == 0, m.config.SignalStd == 0}}
	best, surprised := candidate{score: math.Inf(1)}, false
	if m.nextScan > 0 {
		expected := m.deviance + s.penalty(m.kernel)
		last := s.try(s.pointOf(m.kernel))
		if len(m.sites) < maxSites { // the new evaluation has a site of its own
			expected += math.Log(2 * math.Pi * m.solver.floored * m.solver.scale * m.solver.scale)
		}
		best, surprised = s.descend(last), last.score > expected+surprise
	}
	if surprised || m.count >= m.nextScan {
		best = s.scan(best)
		m.nextScan = int(math.Ceil(scanGrowth * float64(m.count)))
	}
	m.kernel = s.kernelAt(best.at)
}

func better(a, b candidate) candidate {
	if b.score < a.score {
		return b
	}
	return a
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
	k := s.kernelAt(p)
	score := s.solver.solve(k, searchTolerance) + s.penalty(k)
	if s.free[bendAxis] {
		// The nugget grows with σ_f. Left unchecked, the search would raise it
		// to pass real detail off as noise.
		allowed := max(s.solver.noise, harmlessNugget*s.solver.weight)
		excess := max(0, s.solver.floored/allowed-1)
		score += 1000 * excess * excess
	}
	return score
}

// penalty weights the marginal likelihood by σ_f, which makes it a density
// over log σ_f under a flat prior on σ_f. A few scattered points and one
// cluster leave the likelihood almost level along the ridge where ℓ and σ_f
// grow together. Its bare maximum then follows the noise, which doubles the
// slope's error. The weight favours the smooth end of the ridge, and data that
// show real detail outweigh it.
func (s *search) penalty(k kernel) float64 {
	if !s.free[bendAxis] {
		return 0
	}
	return -2 * math.Log(k.signal)
}

// try evaluates the allowed point nearest to p.
func (s *search) try(p point) candidate {
	for i := range p {
		p[i] = clamp(p[i], searchLo[i], searchHi[i])
	}
	return candidate{p, s.scoreAt(p)}
}

// scan profiles the score over a grid of rates, descends into each promising
// valley, and returns the lowest of those and best.
func (s *search) scan(best candidate) candidate {
	var grid [scanRates]candidate
	profile := grid[:]
	if !s.free[rateAxis] {
		profile = grid[:1]
	}
	logBend, lowest := 0.0, math.Inf(1)
	for i := range profile {
		logRate := searchLo[rateAxis] + (searchHi[rateAxis]-searchLo[rateAxis])*float64(i)/(scanRates-1)
		profile[i] = s.bestBend(point{logRate, logBend})
		logBend, lowest = profile[i].at[bendAxis], min(lowest, profile[i].score)
		if profile[i].score > lowest+hopeless {
			profile = profile[:i+1]
			break
		}
	}
	for i, c := range profile {
		valley := c.score <= profile[max(i-1, 0)].score && c.score <= profile[min(i+1, len(profile)-1)].score
		if valley && c.score < best.score+promising {
			best = better(best, s.descend(c))
		}
	}
	return best
}

// bestBend walks along the bend axis, in steps of 1, while the score falls.
func (s *search) bestBend(start point) candidate {
	best := s.try(start)
	if !s.free[bendAxis] {
		return best
	}
	for _, step := range [...]float64{-1, 1} {
		for {
			next := s.try(point{start[rateAxis], best.at[bendAxis] + step})
			if !(next.score < best.score) {
				break
			}
			best = next
		}
		if best.at != start {
			break
		}
	}
	return best
}

// descend takes Newton steps until they stop paying.
func (s *search) descend(best candidate) candidate {
	for range maxNewtonSteps {
		from := best
		step, gain := s.newtonStep(from)
		if gain < enoughGain {
			break
		}
		for tries := 0; tries < 3 && best == from; tries++ {
			best = better(from, s.try(point{from.at[0] + step[0], from.at[1] + step[1]}))
			step = point{step[0] / 3, step[1] / 3}
		}
		if from.score-best.score < enoughGain {
			break
		}
	}
	return best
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

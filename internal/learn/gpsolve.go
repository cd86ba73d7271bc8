package learn

import "math"

const (
	// maxFeatures is the longest expansion used before the kernel matrix takes over.
	maxFeatures = 20
	// The expansion stops at the first feature whose share of the result is
	// below one of these.
	searchTolerance   = 1e-4
	meanTolerance     = 1e-9
	varianceTolerance = 1e-13
	// nugget is the least noise variance, relative to the prior variance that
	// the data must resolve. It keeps repeated noiseless points solvable.
	nugget = 1e-13
	// hugeRatio bounds given hyperparameters, relative to the range and the
	// data, so that no product of them overflows.
	hugeRatio = 1e12
)

// gpSolver conditions a Gaussian process on a set of sites. The kernel is
//
//	σ_f²·exp(−ε²(u−u′)²/2) = Σ_k λ_k·φ_k(u)·φ_k(u′),
//	φ_k(u) = exp(−(εu)²/2)·u^k,   λ_k = σ_f²·ε^(2k)/k!.
//
// When the length scale is long against the range, λ_k falls so fast that the
// process is a ridge regression on a handful of features φ_k. That is quicker
// and better conditioned than the kernel matrix, which is used otherwise.
//
// Inside, values are measured from level in units of scale.
type gpSolver struct {
	sites        sites // standardised
	level, scale float64
	freeMean     bool    // the prior mean is an unknown constant, not zero
	noise        float64 // variance of one evaluation
	weight       float64 // Σ w
	squares      float64 // Σ w·z²
	reach        float64 // the largest u², at least 1
	baseDeviance float64 // the part of the deviance that no kernel changes
	moments      moments

	// Set by solve.
	kernel   kernel
	floored  float64 // noise, raised to the nugget
	expanded bool
	system   ldl
	ridge    [maxSites]float64
	rhs      [maxSites]float64 // after system.forward
	ones     [maxSites]float64 // kernel form: a vector of ones, after system.forward
}

// moments are the inner products of the first few features over the sites.
//
// With a free mean the features are centred, which integrates that mean out.
// φ_0 is then replaced by φ_0 − 1, since it is nearly constant and centring
// it would cancel most of its digits.
type moments struct {
	rate     float64
	features int
	gram     [maxFeatures][maxFeatures]float64 // lower triangle of Σ w·φ_j·φ_k
	target   [maxFeatures]float64              // Σ w·z·φ_k
	average  [maxFeatures]float64              // what centring took from φ_k
}

// load takes the data for the calls that follow.
func (g *gpSolver) load(data sites, noise float64, freeMean bool) {
	centre := data.centroid()
	g.level, g.weight, g.freeMean = 0, centre.weight, freeMean
	if freeMean {
		g.level = centre.z
	}
	g.scale = data.scale(g.level, noise)
	perScale := 1 / g.scale
	g.noise = noise * perScale * noise * perScale
	g.sites, g.squares = g.sites[:0], 0
	weights := 1.0
	for _, p := range data {
		p.z = (p.z - g.level) * perScale
		g.sites = append(g.sites, p)
		g.squares += p.weight * p.z * p.z
		weights *= p.weight / g.weight
	}
	first, last := data[0].u, data[len(data)-1].u
	g.reach = max(1, first*first, last*last)
	n := float64(len(data))
	g.baseDeviance = n*math.Log(2*math.Pi*g.scale*g.scale/g.weight) - math.Log(weights)
	if freeMean {
		g.baseDeviance -= math.Log(2 * math.Pi * g.scale * g.scale)
	}
	g.moments.features = 0
}

// solve conditions the process with kernel k on the data. It returns the
// deviance, −2·log marginal likelihood.
func (g *gpSolver) solve(k kernel, tolerance float64) float64 {
	k.signal = clamp(k.signal/g.scale, 1/hugeRatio, hugeRatio)
	g.kernel = k
	prior, decay := k.signal*k.signal, k.rate*k.rate
	varying := prior * min(1, decay) // the prior variance, less what is constant over the range
	resolved := g.weight * varying
	if g.freeMean {
		resolved += g.squares // the search must not see rounding in the misfit
	}
	g.floored = max(g.noise, nugget*resolved)
	negligible := tolerance * min(varying, g.floored/g.weight)
	extent := 1.0 // the largest u^2n
	for n := 1; n <= maxFeatures; n++ {
		g.ridge[n-1] = g.floored / prior
		prior *= decay / float64(n)
		extent *= g.reach
		if prior*extent < negligible {
			g.expanded = true
			return g.baseDeviance + g.solveFeatures(n)
		}
	}
	g.expanded = false
	return g.baseDeviance + g.solveKernel()
}

func (g *gpSolver) solveFeatures(n int) float64 {
	if g.moments.rate != g.kernel.rate || g.moments.features < n {
		g.sumMoments(n)
	}
	for i := range n {
		copy(g.system.a[i][:i+1], g.moments.gram[i][:])
		g.system.a[i][i] += g.ridge[i]
	}
	rhs := g.rhs[:n]
	copy(rhs, g.moments.target[:])
	g.system.factor(g.ridge[:n])
	g.system.forward(rhs)
	determinant := 1.0
	for i, ridge := range g.ridge[:n] {
		determinant *= g.system.a[i][i] / ridge
	}
	if g.freeMean {
		determinant *= g.weight / g.floored
	}
	misfit := (g.squares - g.system.inner(rhs, rhs)) / g.floored
	return misfit + math.Log(determinant) + float64(len(g.sites))*math.Log(g.floored)
}

// sumMoments fills g.moments for n features. Σ w·φ_j·φ_k depends only on j+k.
func (g *gpSolver) sumMoments(n int) {
	var (
		power, target, cross [2 * maxFeatures]float64 // Σ w·φ_0·φ_k, Σ w·z·φ_k, Σ w·(φ_0−1)·φ_k
		dipSquares           float64                  // Σ w·(φ_0−1)²
		dipTarget            float64                  // Σ w·z·(φ_0−1)
	)
	for _, p := range g.sites {
		t := g.kernel.rate * p.u
		dip := math.Expm1(-0.5 * t * t)
		first := 1 + dip
		dipSquares += p.weight * dip * dip
		dipTarget += p.weight * dip * p.z
		term := p.weight * first
		for k := range n {
			power[k] += term * first
			target[k] += term * p.z
			cross[k] += term * dip
			term *= p.u
		}
		term *= first
		for k := n; k < 2*n-1; k++ {
			power[k] += term
			term *= p.u
		}
	}
	m := &g.moments
	m.rate, m.features = g.kernel.rate, n
	copy(m.target[:n], target[:])
	for j := range n {
		copy(m.gram[j][:j+1], power[j:])
	}
	if !g.freeMean {
		return
	}
	m.target[0], m.gram[0][0], m.average[0] = dipTarget, dipSquares, (cross[0]-dipSquares)/g.weight
	for j := 1; j < n; j++ {
		m.gram[j][0], m.average[j] = cross[j], (power[j]-cross[j])/g.weight
	}
	for j := range n {
		sum := g.weight * m.average[j]
		for k := range j + 1 {
			m.gram[j][k] -= sum * m.average[k]
		}
	}
}

func (g *gpSolver) solveKernel() float64 {
	n, prior := len(g.sites), g.kernel.signal*g.kernel.signal
	rhs, ones := g.rhs[:n], g.ones[:n]
	for i, p := range g.sites {
		for j, q := range g.sites[:i] {
			g.system.a[i][j] = prior * bell(g.kernel.rate*(p.u-q.u))
		}
		g.ridge[i] = g.floored / p.weight
		g.system.a[i][i] = prior + g.ridge[i]
		rhs[i], ones[i] = p.z, 1
	}
	g.system.factor(g.ridge[:n])
	g.system.forward(rhs)
	deviance := g.system.inner(rhs, rhs)
	for i, p := range g.sites {
		deviance += math.Log(g.system.a[i][i] * p.weight)
	}
	if g.freeMean {
		g.system.forward(ones)
		information, pull := g.system.inner(ones, ones), g.system.inner(ones, rhs)
		deviance += math.Log(information) - pull*pull/information
	}
	return deviance
}

// mean returns the posterior mean after solve, in the form that gp describes.
// It appends the coefficients to the empty slice buffer.
func (g *gpSolver) mean(buffer []float64) (offset float64, coef []float64) {
	coef = append(buffer, g.rhs[:g.system.n]...)
	unit := g.scale
	if !g.expanded {
		unit *= g.kernel.signal * g.kernel.signal
		if g.freeMean {
			ones := g.ones[:]
			offset = g.system.inner(ones, coef) / g.system.inner(ones, ones)
			for i := range coef {
				coef[i] -= offset * ones[i]
			}
		}
	}
	g.system.backward(coef)
	if g.expanded && g.freeMean {
		offset = -coef[0] - dot(coef, g.moments.average[:])
	}
	for i := range coef {
		coef[i] *= unit
	}
	return g.level + offset*g.scale, coef
}

// variance returns the posterior variance at u after solve, including the
// uncertainty of a free mean.
func (g *gpSolver) variance(u float64) float64 {
	if g.expanded {
		return g.scale * g.scale * g.featureVariance(u)
	}
	return g.scale * g.scale * g.kernelVariance(u)
}

func (g *gpSolver) featureVariance(u float64) float64 {
	var features [maxFeatures]float64
	term := bell(g.kernel.rate * u)
	for k := range g.system.n {
		features[k] = term
		term *= u
	}
	ofMean := 0.0
	if g.freeMean {
		features[0]--
		for k, average := range g.moments.average[:g.system.n] {
			features[k] -= average
		}
		ofMean = 1 / g.weight
	}
	g.system.forward(features[:])
	return g.floored * (g.system.inner(features[:], features[:]) + ofMean)
}

func (g *gpSolver) kernelVariance(u float64) float64 {
	prior := g.kernel.signal * g.kernel.signal
	var covariance [maxSites]float64
	for i, p := range g.sites {
		covariance[i] = prior * bell(g.kernel.rate*(u-p.u))
	}
	g.system.forward(covariance[:])
	variance := prior - g.system.inner(covariance[:], covariance[:])
	if g.freeMean {
		unexplained := 1 - g.system.inner(g.ones[:], covariance[:])
		variance += unexplained * unexplained / g.system.inner(g.ones[:], g.ones[:])
	}
	return max(variance, 0)
}

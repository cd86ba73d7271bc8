package stats

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// CriticalT returns the number of standard errors by which the mean of n
// values exceeds its expectation with probability level < ½, by Student's law.
// It is NaN for a single value.
func CriticalT(n int, level float64) float64 {
	if n < 2 {
		return math.NaN()
	}
	// distuv.StudentsT.Quantile is far off for a small level and many degrees of
	// freedom, but its distribution function is sound, so bisect that.
	law := distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}
	lo, hi := 0.0, 1/level
	for hi-lo > 1e-12*hi {
		if mid := (lo + hi) / 2; law.CDF(-mid) > level {
			lo = mid
		} else {
			hi = mid
		}
	}
	return hi
}

// BinomialLimit returns the least k for which a Binomial(n, rate) count exceeds
// k with probability at most level. It is n where no count is that surprising.
func BinomialLimit(n int, rate, level float64) int {
	return sort.Search(n, func(k int) bool {
		// The direct form, since 1 − CDF cannot resolve a small level.
		return float64(k+1) >= rate*float64(n) && mathext.RegIncBeta(float64(k+1), float64(n-k), rate) <= level
	})
}

// TrialsToTest returns about how many trials [BinomialLimit] needs to notice,
// more often than not, a rate that is double the stated one (or, above ⅓,
// halfway to 1). It solves n·KL(worse ‖ rate) = ln(1/level), Chernoff's bound.
func TrialsToTest(rate, level float64) float64 {
	worse := min(2*rate, (1+rate)/2)
	divergence := worse*math.Log(worse/rate) + (1-worse)*(math.Log1p(-worse)-math.Log1p(-rate))
	return math.Ceil(-math.Log(level) / divergence)
}

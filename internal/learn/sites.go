package learn

import (
	"math"
	"slices"
)

// maxSites bounds what a model remembers, and so the cost of a refit.
const maxSites = 32

// site stands for weight evaluations at u whose mean is z.
type site struct{ u, z, weight float64 }

// sites are a model's evaluations, in order of u. When there are too many,
// three neighbours are replaced by two that carry the same information about
// the local level and slope.
type sites []site

// add inserts one evaluation, making room first if necessary.
func (s *sites) add(u, z float64) {
	if len(*s) == maxSites {
		s.mergeAt(s.tightest())
	}
	if len(*s) == cap(*s) {
		*s = append(make(sites, 0, min(max(8, 2*len(*s)), maxSites)), *s...)
	}
	i := len(*s)
	for i > 0 && (*s)[i-1].u > u {
		i--
	}
	*s = slices.Insert(*s, i, site{u, z, 1})
}

// thin merges neighbours until no three lie within the given span.
func (s *sites) thin(span float64) {
	for len(*s) >= 3 {
		i := s.tightest()
		if s.span(i) > span {
			return
		}
		s.mergeAt(i)
	}
}

// span returns the extent of the three sites from i on.
func (s sites) span(i int) float64 { return s[i+2].u - s[i].u }

// tightest returns the first of the three closest neighbours.
func (s sites) tightest() int {
	best := 0
	for i := 1; i+2 < len(s); i++ {
		if s.span(i) < s.span(best) {
			best = i
		}
	}
	return best
}

// mergeAt replaces the three sites from i on by their two-point Gauss rule,
// with values on their least-squares line. That keeps the moments of u up to
// the third. The line's error is of third order in the span, because the
// second-order part vanishes at the Gauss points.
func (s *sites) mergeAt(i int) {
	three := (*s)[i : i+3]
	centre := three.centroid()
	var variance, skew, covariance float64
	for _, p := range three {
		d, share := p.u-centre.u, p.weight/centre.weight
		variance += share * d * d
		skew += share * d * d * d
		covariance += share * d * (p.z - centre.z)
	}
	if variance < 1e-20 { // one point, but for rounding
		*s = slices.Replace(*s, i, i+3, centre)
		return
	}
	shift, slope := skew/(2*variance), covariance/variance
	radius := math.Sqrt(shift*shift + variance)
	left, right := shift-radius, shift+radius
	*s = slices.Replace(*s, i, i+3,
		site{centre.u + left, centre.z + slope*left, centre.weight * right / (2 * radius)},
		site{centre.u + right, centre.z + slope*right, centre.weight * -left / (2 * radius)})
}

// centroid returns the weighted mean of the sites, with their total weight.
// It sums differences from the first, so equal values have an exact mean.
func (s sites) centroid() site {
	var sum site
	for _, p := range s {
		sum.u += p.weight * (p.u - s[0].u)
		sum.z += p.weight * (p.z - s[0].z)
		sum.weight += p.weight
	}
	return site{s[0].u + sum.u/sum.weight, s[0].z + sum.z/sum.weight, sum.weight}
}

// scale returns a positive unit for the values: their largest distance from
// level, or the noise if that is larger.
func (s sites) scale(level, noise float64) float64 {
	scale := noise
	for _, p := range s {
		if d := math.Abs(p.z - level); d > scale {
			scale = d
		}
	}
	if scale < 1e-100 {
		return 1
	}
	return scale
}

// Package approx holds the constants of the kernels' elementary functions, for
// both the portable code and the assembly generator.
//
// The series are Taylor's, highest power first, cut where the next term is
// below 1e-15 of the result.
package approx

import "math"

// Bit patterns of float64 values.
const (
	One      = 0x3ff0000000000000
	RootHalf = 0x3fe6a09e667f3bcd // √½
	Fraction = 1<<52 - 1
	Sign     = 1 << 63
	Two52    = 0x4330000000000000 // 2⁵², whose low bits count whole numbers
)

// KeyShift drops all of a float64 but its exponent and the next six bits.
const KeyShift = 52 - 6

// Rounder, added to a number, leaves the nearest whole number in the low bits.
const Rounder = 3 << 51

var (
	// Log gives ln((1+s)/(1−s))/s as a series in s², for |s| ≤ 0.172.
	Log = series(9, func(k float64) float64 { return 2 / (2*k + 1) })
	// Exp gives eʳ as a series in r, for |r| ≤ 0.347.
	Exp = series(13, func(k float64) float64 { return 1 / factorial(k) })
	// Sin gives sin(a)/a as a series in a², for |a| ≤ π/2.
	Sin = series(10, func(k float64) float64 { return math.Pow(-1, k) / factorial(2*k+1) })
	// Cos gives cos(a) as a series in a², for |a| ≤ π/2.
	Cos = series(11, func(k float64) float64 { return math.Pow(-1, k) / factorial(2*k) })
)

func series(terms int, term func(k float64) float64) []float64 {
	coef := make([]float64, terms)
	for k := range coef {
		coef[terms-1-k] = term(float64(k))
	}
	return coef
}

func factorial(k float64) float64 {
	if k == 0 {
		return 1
	}
	return k * factorial(k-1)
}

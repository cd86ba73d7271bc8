package lanes

import (
	"math"
	"math/bits"

	"sweep/internal/lanes/approx"
)

func draw(dst, state []float64) {
	width := len(state) / 4
	for lane := range width {
		var s [4]uint64
		for i := range s {
			s[i] = math.Float64bits(state[i*width+lane])
		}
		for k := lane; k < len(dst); k += width {
			dst[k] = math.Float64frombits(bits.RotateLeft64(s[0]+s[3], 23) + s[0])
			s[2], s[3] = s[2]^s[0], s[3]^s[1]
			s[0], s[1], s[2], s[3] = s[0]^s[3], s[1]^s[2], s[2]^s[1]<<17, bits.RotateLeft64(s[3], 45)
		}
		for i := range s {
			state[i*width+lane] = math.Float64frombits(s[i])
		}
	}
}

// unit turns the top bits of a raw draw into an odd multiple of 2⁻⁵², so never 0 or 1.
func unit(raw float64) float64 {
	return math.Float64frombits(math.Float64bits(raw)>>12|approx.One|1) - 1
}

func horner(coef []float64, x float64) float64 {
	sum := coef[0]
	for _, c := range coef[1:] {
		sum = math.FMA(sum, x, c)
	}
	return sum
}

// log writes a positive normal x as 2ᵏm with m in [√½, √2), and m as (1+s)/(1−s).
func log(x float64) float64 {
	shifted := math.Float64bits(x) + (approx.One - approx.RootHalf)
	k := math.Float64frombits(shifted>>52|approx.Two52) - (1<<52 + 1023)
	m := math.Float64frombits(shifted&approx.Fraction + approx.RootHalf)
	s := (m - 1) / (m + 1)
	return math.FMA(k, math.Ln2, s*horner(approx.Log, s*s))
}

// exp writes y as k·ln 2 + r. The result must be a normal number.
func exp(y float64) float64 {
	rounded := math.FMA(y, math.Log2E, approx.Rounder)
	r := math.FMA(rounded-approx.Rounder, -math.Ln2, y)
	return math.Float64frombits(math.Float64bits(horner(approx.Exp, r)) + math.Float64bits(rounded)<<52)
}

func uniform(x []float64) {
	for i, raw := range x {
		x[i] = unit(raw)
	}
}

// laplace takes the sign from the lowest bit, which unit does not use.
func laplace(x []float64) {
	for i, raw := range x {
		x[i] = math.Float64frombits(math.Float64bits(log(unit(raw))) ^ math.Float64bits(raw)<<63)
	}
}

// boxMuller needs angles on half a turn only, because the radii have a random sign.
func boxMuller(radii, angles []float64, scale float64) {
	signedRoot(radii, radii, scale)
	for i, r := range radii {
		a := (unit(angles[i]) - 0.5) * math.Pi
		radii[i], angles[i] = r*horner(approx.Cos, a*a), r*(a*horner(approx.Sin, a*a))
	}
}

func scale(dst, x []float64, scale float64) {
	for i, v := range x {
		dst[i] = v * scale
	}
}

func signedRoot(dst, x []float64, scale float64) {
	for i, v := range x {
		dst[i] = math.Copysign(math.Sqrt(math.Abs(v)), v) * scale
	}
}

func signedPower(dst, x []float64, power, scale float64) {
	for i, v := range x {
		dst[i] = math.Copysign(exp(log(math.Abs(v))*power), v) * scale
	}
}

func below(dst, u []float64, limit float64) {
	for i, v := range u {
		dst[i] = float64(math.Float64bits(v-limit) >> 63)
	}
}

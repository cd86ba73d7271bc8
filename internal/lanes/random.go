package lanes

import "math"

// Source is a xoshiro256++ generator in each lane.
type Source struct{ state Matrix }

// NewSource returns a source whose lane i starts from seed(i), which must not be all zeros.
func NewSource(trials int, seed func(lane int) [4]uint64) Source {
	s := Source{New(4, trials)}
	for lane := range s.state.width {
		for i, word := range seed(lane) {
			s.state.Row(i)[lane] = math.Float64frombits(word)
		}
	}
	return s
}

// draw fills dst with raw random bits, row by row.
func (s Source) draw(dst Matrix) {
	fits(dst.width == s.state.width, "draw")
	active.draw(dst.data, s.state.data)
}

// Uniform fills dst with draws from (0, 1).
func (s Source) Uniform(dst Matrix) {
	s.draw(dst)
	active.uniform(dst.data)
}

// Laplace fills dst with Exp(1) draws of random sign. None is zero or exceeds 36.1.
func (s Source) Laplace(dst Matrix) {
	s.draw(dst)
	active.laplace(dst.data)
}

// Normal fills dst, which has an even number of rows, with N(0, std²) draws.
func (s Source) Normal(dst Matrix, std float64) {
	fits(dst.rows%2 == 0, "Normal")
	s.draw(dst)
	radii, angles := dst.data[:len(dst.data)/2], dst.data[len(dst.data)/2:]
	active.laplace(radii)
	active.boxMuller(radii, angles, std*math.Sqrt2)
}

// SignedPower sets dst to scale·|x|^power with the sign of x, for x from
// [Source.Laplace], power in (0, 5] and scale ≥ 0.
func SignedPower(dst, x Matrix, power, scale float64) {
	fits(x.like(dst), "SignedPower")
	switch power {
	case 0.5:
		active.signedRoot(dst.data, x.data, scale)
	case 1:
		active.scale(dst.data, x.data, scale)
	default:
		active.signedPower(dst.data, x.data, power, scale)
	}
}

// Below sets dst to 1 where u < limit, and to 0 elsewhere.
func Below(dst, u []float64, limit float64) {
	fits(len(dst) > 0 && len(dst)%Tile == 0 && len(u) == len(dst), "Below")
	active.below(dst, u, limit)
}

package stats

import (
	"math"

	"sweep/internal/lanes"
)

// SubWeibull is the law of ±λ·Exp(1)^θ, with a fair sign, and with λ chosen so
// that the standard deviation is the same for every θ.
type SubWeibull struct {
	// Theta is the weight of the tail, in (0, 5]: ½ is Gaussian-like and 1 exponential.
	Theta float64
	// Std is the standard deviation, not negative.
	Std float64
}

// Scale returns λ.
func (s SubWeibull) Scale() float64 { return s.Std / math.Sqrt(math.Gamma(1+2*s.Theta)) }

// Norm returns (𝔼|X|ᵏ)^(1/k), for k > 0.
func (s SubWeibull) Norm(k float64) float64 {
	logMoment, _ := math.Lgamma(1 + k*s.Theta)
	return s.Scale() * math.Exp(logMoment/k)
}

// Sampler returns a function that turns [lanes.Source.Laplace] draws into draws
// of this law. Different θ can thus share their randomness.
func (s SubWeibull) Sampler() func(dst, laplace lanes.Matrix) {
	scale := s.Scale()
	return func(dst, laplace lanes.Matrix) { lanes.SignedPower(dst, laplace, s.Theta, scale) }
}

// NormalNorm returns (𝔼|X|ᵏ)^(1/k) for a standard normal X and k > 0.
func NormalNorm(k float64) float64 {
	logGamma, _ := math.Lgamma((k + 1) / 2)
	return math.Sqrt2 * math.Exp((logGamma-math.Log(math.SqrtPi))/k)
}

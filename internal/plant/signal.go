package plant

import (
	"math"
	"math/rand/v2"
	"time"
)

// Series is a signal sampled at steps 0…T. A single value stands for a constant.
type Series []float64

// At returns the value at step t.
func (s Series) At(t int) float64 {
	if len(s) == 1 {
		return s[0]
	}
	return s[t]
}

// Signal is a sum of parts. The zero value of a part leaves it out.
type Signal struct {
	Offset   float64
	Ramp     float64 // per hour
	Sine     Sine
	Wander   Wander
	Recorded []float64 // one value per step
}

// Sine is Amplitude·sin(2πτ/Period + Phase).
type Sine struct {
	Amplitude float64
	Period    time.Duration // positive
	Phase     float64       // radians
}

// Wander is a stationary Ornstein–Uhlenbeck path.
type Wander struct {
	Std  float64
	Time time.Duration // correlation time; positive
	Seed [2]uint64     // each signal needs its own
}

// Sample returns the signal at steps 0…steps.
func (s Signal) Sample(step time.Duration, steps int) Series {
	if s.Ramp == 0 && s.Sine.Amplitude == 0 && s.Wander.Std == 0 && s.Recorded == nil {
		return Series{s.Offset}
	}
	out := make(Series, steps+1)
	copy(out, s.Recorded)
	for t := range out {
		now := time.Duration(t) * step
		out[t] += s.Offset + s.Ramp*now.Hours()
		if s.Sine.Amplitude != 0 {
			turns := float64(now%s.Sine.Period) / float64(s.Sine.Period)
			out[t] += s.Sine.Amplitude * math.Sin(2*math.Pi*turns+s.Sine.Phase)
		}
	}
	if s.Wander.Std != 0 {
		s.Wander.addTo(out, step)
	}
	return out
}

// addTo uses the exact transition law, so the path's statistics do not depend on the step.
func (w Wander) addTo(out Series, step time.Duration) {
	rng := rand.New(rand.NewPCG(w.Seed[0], w.Seed[1]))
	decay := float64(step) / float64(w.Time)
	keep, fresh := math.Exp(-decay), math.Sqrt(-math.Expm1(-2*decay))
	state := rng.NormFloat64()
	for t := range out {
		out[t] += w.Std * state
		state = keep*state + fresh*rng.NormFloat64()
	}
}

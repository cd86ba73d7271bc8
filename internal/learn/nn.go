package learn

import (
	"math"
	"math/rand/v2"
)

// NNConfig configures the neural network.
type NNConfig struct {
	Hidden         int     // units in the hidden layer; 0 means 10
	Analytic       bool    // differentiate exactly, not by centred difference as the paper does
	DifferenceStep float64 // h in (f(x+h) − f(x−h))/2h, in kW; 0 means a hundredth of the range
}

const defaultHidden = 10

var (
	// initialGain is the typical input weight before training. It is small, so
	// that the network starts smooth and sharpens only where the data ask.
	initialGain = 0.15
	// initialShift is the largest hidden bias before training.
	initialShift = 1.0
	// clusterSpan is the extent, on the unit axis, within which three sites are
	// merged into two before training.
	clusterSpan = 0.2
)

// neuron is a hidden unit, which adds out·sigmoid(gain·u + shift) to the output.
type neuron struct{ gain, shift, out float64 }

// weights are all the parameters of a network.
type weights struct {
	hidden []neuron
	bias   float64
}

// network is a feedforward network with one hidden layer. Every weight is
// trained again, from where it stood, after each evaluation.
type network struct {
	axis
	weights
	noise   float64
	step    float64 // of the centred difference, on the unit axis; 0 for the analytic gradient
	seed    uint64
	sites   sites
	trainer *trainer
}

var _ sharp = (*network)(nil)

func newNetwork(s Setting) Model {
	m := &network{axis: s.axis(), noise: s.Noise, seed: s.Seed, trainer: &s.scratch().nn}
	switch {
	case s.NN.Analytic:
	case s.NN.DifferenceStep > 0:
		m.step = s.NN.DifferenceStep * m.perKW
	default:
		m.step = m.width() / 100 * m.perKW
	}
	size := s.NN.Hidden
	if size == 0 {
		size = defaultHidden
	}
	m.hidden = make([]neuron, size)
	initialise(m.hidden, m.seed)
	return m
}

func newAnalyticNetwork(s Setting) Model {
	s.NN.Analytic = true
	return newNetwork(s)
}

// initialise draws the weights before training. The shifts are stratified, so
// that no seed leaves the units alike.
func initialise(hidden []neuron, seed uint64) {
	var source rand.PCG
	source.Seed(seed, 0)
	uniform := func() float64 { return float64(source.Uint64()>>11) / (1 << 53) }
	for j := range hidden {
		stratum := (float64(j) + uniform()) / float64(len(hidden))
		hidden[j] = neuron{gain: initialGain * (0.5 + uniform()), shift: initialShift * (2*stratum - 1)}
	}
}

func (m *network) Observe(x, z []float64) {
	if len(x) == 0 {
		return
	}
	for i := range x {
		m.sites.add(m.unit(x[i]), z[i])
	}
	m.sites.thin(clusterSpan)
	m.trainer.train(m, maxEpochs, enoughProgress)
}

func (m *network) Value(x float64) float64 { return m.output(m.unit(x)) }

func (m *network) Slope(x float64) float64 {
	u, sum := m.unit(x), 0.0
	if m.step > 0 {
		return (m.output(u+m.step) - m.output(u-m.step)) / (2 * m.step) * m.perKW
	}
	for _, n := range m.hidden {
		_, derivative := sigmoid(n.gain*u + n.shift)
		sum += n.out * n.gain * derivative
	}
	return sum * m.perKW
}

func (m *network) sharpness() float64 {
	steepest := 0.0
	for _, n := range m.hidden {
		steepest = max(steepest, math.Abs(n.gain))
	}
	return steepest
}

func (w *weights) output(u float64) float64 {
	sum := 0.0
	for _, n := range w.hidden {
		value, _ := sigmoid(n.gain*u + n.shift)
		sum += n.out * value
	}
	return w.bias + sum
}

// sigmoid returns the activation t/√(1+t²) and its derivative. It is shaped
// like tanh and takes a fraction of the time.
func sigmoid(t float64) (value, derivative float64) {
	r := 1 / math.Sqrt(1+t*t)
	return t * r, r * r * r
}

package learn

import "slices"

// The weight decay, as the standard deviation of each kind of weight about its
// initial value. Those of the output layer are in units of the values' spread.
var (
	gainStd  = 0.1
	shiftStd = 0.3
	outStd   = 50.0
	biasStd  = 100.0

	leastNoise     = 1e-4 // of a site, in units of the values' spread
	maxEpochs      = 40
	enoughProgress = 0.05 // a smaller fall in the loss ends training
)

// trainer fits a network by Levenberg–Marquardt. It minimises
//
//	Σ_i (f(u_i) − z_i)²/v_i + Σ_k (θ_k − θ⁰_k)²/τ_k²,
//
// where v_i is the noise variance of site i, θ⁰ are the initial weights and τ
// the standard deviations above. There are fewer sites than weights, so each
// step solves the dual system, which has one equation per site.
type trainer struct {
	sites          sites
	variance       [maxSites]float64 // v
	std            neuron            // τ of a hidden unit
	biasStd        float64
	initial, trial weights

	jacobian []neuron                    // a row per site: ∂f(u_i)/∂θ_k · τ_k
	gram     [maxSites][maxSites]float64 // lower triangle of the rows' inner products
	residual [maxSites]float64           // z − f at the current weights
	pull     [maxSites]float64           // what f loses, to first order, if θ returns to θ⁰
	system   ldl
	offset   []neuron // (θ − θ⁰)/τ
}

// train improves m's weights until the loss falls by less than enough.
func (t *trainer) train(m *network, epochs int, enough float64) {
	t.load(m)
	damping := 0.0
	for epochs > 0 {
		loss := t.linearise(&m.weights)
		for {
			epochs--
			promised, reached := t.step(&m.weights, damping, loss)
			if reached < loss {
				copy(m.hidden, t.trial.hidden)
				m.bias = t.trial.bias
			}
			if loss-promised < enough || epochs == 0 {
				return
			}
			switch quality := (loss - reached) / (loss - promised); {
			case quality > 0.7:
				damping /= 4
			case !(quality > 0.25):
				damping = 4*damping + 1
			}
			if reached < loss {
				break
			}
		}
	}
}

func (t *trainer) load(m *network) {
	t.sites = m.sites
	level := m.sites.centroid().z
	scale := m.sites.scale(level, m.noise)
	t.std, t.biasStd = neuron{gainStd, shiftStd, outStd * scale}, biasStd*scale
	for i, p := range m.sites {
		t.variance[i] = max(m.noise*m.noise/p.weight, leastNoise*scale*leastNoise*scale)
	}
	size := len(m.hidden)
	t.jacobian = resize(t.jacobian, size*len(m.sites))
	t.offset = resize(t.offset, size)
	t.trial.hidden = resize(t.trial.hidden, size)
	t.initial = weights{hidden: resize(t.initial.hidden, size), bias: level}
	initialise(t.initial.hidden, m.seed)
	if m.bias == 0 {
		m.bias = level
	}
}

func resize(s []neuron, n int) []neuron { return slices.Grow(s[:0], n)[:n] }

func (t *trainer) row(i int) []neuron { return t.jacobian[i*len(t.offset):][:len(t.offset)] }

// decay returns the loss's second term, and leaves its parts in t.offset.
func (t *trainer) decay(w *weights) float64 {
	per := neuron{1 / t.std.gain, 1 / t.std.shift, 1 / t.std.out}
	for j, n := range w.hidden {
		from := t.initial.hidden[j]
		t.offset[j] = neuron{(n.gain - from.gain) * per.gain, (n.shift - from.shift) * per.shift, n.out * per.out}
	}
	bias := (w.bias - t.initial.bias) / t.biasStd
	return dotNeurons(t.offset, t.offset) + bias*bias
}

// linearise prepares steps from w, and returns the loss there.
func (t *trainer) linearise(w *weights) float64 {
	loss := t.decay(w)
	for i, p := range t.sites {
		row, output := t.row(i), 0.0
		for j, n := range w.hidden {
			value, derivative := sigmoid(n.gain*p.u + n.shift)
			output += n.out * value
			derivative *= n.out
			row[j] = neuron{derivative * p.u * t.std.gain, derivative * t.std.shift, value * t.std.out}
		}
		t.residual[i] = p.z - (w.bias + output)
		t.pull[i] = dotNeurons(row, t.offset) + (w.bias - t.initial.bias)
		loss += t.residual[i] * t.residual[i] / t.variance[i]
		for k := range i + 1 {
			t.gram[i][k] = dotNeurons(row, t.row(k)) + t.biasStd*t.biasStd
		}
	}
	return loss
}

// step sets t.trial to a damped Gauss–Newton step from w. It returns the loss
// that the linear model promised and the loss reached.
func (t *trainer) step(w *weights, damping, loss float64) (promised, reached float64) {
	n, share := len(t.sites), 1/(1+damping)
	var force, aim [maxSites]float64 // the dual solution, and the residuals it should leave
	for i := range n {
		for k, g := range t.gram[i][:i+1] {
			t.system.a[i][k] = share * g
		}
		t.system.a[i][i] += t.variance[i]
		force[i] = t.residual[i] + share*t.pull[i]
	}
	t.system.factor(t.variance[:n])
	for j, now := range w.hidden {
		from := t.initial.hidden[j]
		t.trial.hidden[j] = neuron{
			now.gain + share*(from.gain-now.gain),
			now.shift + share*(from.shift-now.shift),
			now.out - share*now.out,
		}
	}
	t.trial.bias = w.bias + share*(t.initial.bias-w.bias)
	t.push(force[:n], share)
	promised = t.decay(&t.trial)
	for i, v := range t.variance[:n] {
		aim[i] = force[i] * v
		promised += force[i] * aim[i]
	}
	// The loss is a narrow curved valley, which a straight step soon leaves.
	// The same factors bring it back for the price of a forward pass.
	for corrections := 0; ; corrections++ {
		reached = t.decay(&t.trial)
		for i, p := range t.sites {
			residual := p.z - t.trial.output(p.u)
			reached += residual * residual / t.variance[i]
			force[i] = residual - aim[i]
		}
		if corrections == 2 || reached-promised < 0.25*(loss-promised) {
			return promised, reached
		}
		t.push(force[:n], share)
	}
}

// push solves the dual system for the given change in the outputs, in place,
// and moves t.trial accordingly.
func (t *trainer) push(change []float64, share float64) {
	t.system.forward(change)
	t.system.backward(change)
	for i, force := range change {
		force *= share
		by := neuron{force * t.std.gain, force * t.std.shift, force * t.std.out}
		for j, d := range t.row(i) {
			n := &t.trial.hidden[j]
			n.gain += by.gain * d.gain
			n.shift += by.shift * d.shift
			n.out += by.out * d.out
		}
		t.trial.bias += force * t.biasStd * t.biasStd
	}
}

func dotNeurons(a, b []neuron) float64 {
	b = b[:len(a)]
	var gain, shift, out float64
	for j := range a {
		gain += a[j].gain * b[j].gain
		shift += a[j].shift * b[j].shift
		out += a[j].out * b[j].out
	}
	return gain + shift + out
}

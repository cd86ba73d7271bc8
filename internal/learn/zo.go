package learn

// ZOConfig configures the two-point estimate.
type ZOConfig struct {
	Radius float64 // distance from the setpoint to each probe, in kW; 0 means a tenth of the range
}

// twoPoint is the zeroth-order estimate (z(x+r) − z(x−r)) / 2r. The probes
// may lie up to r outside the DER's limits.
type twoPoint struct{ radius float64 }

func newTwoPoint(s Setting) Prober {
	if s.ZO.Radius > 0 {
		return twoPoint{s.ZO.Radius}
	}
	return twoPoint{s.axis().width() / 10}
}

func (p twoPoint) Slope(x float64, evaluate func(float64) float64) float64 {
	above := evaluate(x + p.radius)
	below := evaluate(x - p.radius)
	return (above - below) / (2 * p.radius)
}

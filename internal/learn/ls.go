package learn

// leastSquares fits c₀ + c₁u + c₂u² by recursive least squares, in the
// square-root information form: each evaluation is rotated into a triangular
// system (Gentleman's rotations), which stays accurate on repeated points
// where the usual covariance update does not.
type leastSquares struct {
	axis
	pivot [3]float64    // information on each coefficient, given the later ones
	row   [3][4]float64 // unit upper triangle, then the right-hand side
	coef  [3]float64
}

// newLeastSquares starts with a trace of information that c₁ and, more
// strongly, c₂ are zero. So one point gives a constant and two give a line.
func newLeastSquares(s Setting) Model {
	return &leastSquares{axis: s.axis(), pivot: [3]float64{0, 1e-16, 1e-10}}
}

func (m *leastSquares) Observe(x, z []float64) {
	for i := range x {
		u := m.unit(x[i])
		m.rotateIn([4]float64{1, u, u * u, z[i]})
	}
	for i := 2; i >= 0; i-- {
		m.coef[i] = m.row[i][3]
		for j := i + 1; j < 3; j++ {
			m.coef[i] -= m.row[i][j] * m.coef[j]
		}
	}
}

func (m *leastSquares) rotateIn(equation [4]float64) {
	weight := 1.0
	for i := range m.pivot {
		lead := equation[i]
		pivot := m.pivot[i] + weight*lead*lead
		gain := weight * lead / pivot
		weight *= m.pivot[i] / pivot
		m.pivot[i] = pivot
		for j := i + 1; j < len(equation); j++ {
			equation[j] -= lead * m.row[i][j]
			m.row[i][j] += gain * equation[j]
		}
	}
}

func (m *leastSquares) Value(x float64) float64 { return horner(m.coef[:], m.unit(x)) }

func (m *leastSquares) Slope(x float64) float64 {
	return (m.coef[1] + 2*m.coef[2]*m.unit(x)) * m.perKW
}

package learn

import (
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestLeastSquaresMatchesBatchSolution(t *testing.T) {
	for _, points := range []int{5, 29, 3000} {
		for _, h := range curved.histories(6, points) {
			design := mat.NewDense(points, 3, nil)
			for i, x := range h.x {
				design.SetRow(i, []float64{1, x, x * x})
			}
			var c mat.VecDense
			if err := c.SolveVec(design, mat.NewVecDense(points, h.z)); err != nil {
				t.Fatal(err)
			}
			m := newLeastSquares(h.setting(Config{}, nil))
			h.replay(m, nil)
			x := h.setpoint
			checkClose(t, "value", m.Value(x), c.AtVec(0)+x*c.AtVec(1)+x*x*c.AtVec(2), 1e-6)
			checkClose(t, "slope", m.Slope(x), c.AtVec(1)+2*x*c.AtVec(2), 1e-6)
		}
	}
}

func TestLeastSquaresDrawsALineThroughTwoPlaces(t *testing.T) {
	m := newLeastSquares(Setting{Hi: 10})
	m.Observe([]float64{2, 9, 2, 9}, []float64{0.9, 14.8, 1.1, 15.2})
	for _, x := range []float64{0, 5, 10} {
		checkClose(t, "slope", m.Slope(x), 2, 1e-4)
	}
}

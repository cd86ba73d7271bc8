package series

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/interp"
)

// Uneven rows with missing values, sampled from a random start, must agree with
// gonum's interpolation of the rows written out as often as the run repeats them.
func TestAgainstGonum(t *testing.T) {
	const rows, rounds, steps = 40, 12, 200
	random := rand.New(rand.NewPCG(3, 4))
	for trial := range 200 {
		data := []byte("time_s,kW\n")
		var xs, ys []float64
		now, last := 0, 0
		for i := range rows {
			y := random.NormFloat64()
			if i%4 == 1 && random.IntN(2) == 0 {
				data = fmt.Appendf(data, "%d,NaN\n", now)
			} else {
				data = fmt.Appendf(data, "%d,%v\n", now, y)
				xs, ys = append(xs, float64(now)), append(ys, y)
			}
			last, now = now, now+10
			if i%3 == 0 {
				now += random.IntN(15) - 5
			}
		}
		for i := range rounds * len(xs) {
			xs, ys = append(xs, xs[i]+float64(last+10)), append(ys, ys[i])
		}
		var want interp.PiecewiseLinear
		if err := want.Fit(xs, ys); err != nil {
			t.Fatal(err)
		}

		start, step := time.Duration(random.IntN(last))*time.Second, time.Duration(1+random.IntN(20_000))*time.Millisecond
		got, _, err := Sample("f.csv", data, Options{Start: start.String(), Repeat: true}, step, steps)
		if err != nil {
			t.Fatalf("trial %d: %v", trial, err)
		}
		for i, y := range got {
			if at := start + time.Duration(i)*step; math.Abs(y-want.Predict(at.Seconds())) > 1e-10 {
				t.Fatalf("trial %d at %v: got %v, want %v", trial, at, y, want.Predict(at.Seconds()))
			}
		}
	}
}

package experiment

import (
	"fmt"
	"strings"
	"testing"

	"sweep/internal/scenario"
)

func design(t *testing.T, e *Experiment, target float64, cells []CellResult) *Design {
	t.Helper()
	d, err := e.Design(t.Context(), target, cells)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestTheRecommendationHoldsInSimulation(t *testing.T) {
	const target = 0.2
	d := design(t, load(t, "alpha", scenario.Overrides{Trials: "200"}), target, nil)
	if d.Lowest == nil || d.Lowest.P == 1 || len(d.Best) != 4 {
		t.Fatalf("got %+v", d)
	}
	p, alpha := d.Lowest.P, d.Lowest.Alpha
	e := load(t, "alpha", scenario.Overrides{Trials: "200", P: fmt.Sprint(p, ",", p-0.01), Alpha: fmt.Sprint(alpha, ",", alpha*0.9, ",", alpha*1.1, ",0.01")})
	r := run(t, e)
	if got := r.Cells[0].Summary; got.SteadyHigh > target || got.SteadySharpMean != d.Lowest.Envelope {
		t.Errorf("p = %v and α = %v give %v under an envelope of %v; %v was promised", p, alpha, got.SteadyMean, got.SteadySharpMean, d.Lowest.Envelope)
	}
	for i, meets := range design(t, e, target, r.Cells).Cells {
		c := r.Cells[i]
		if c.Summary.SteadySharpMean < d.Lowest.Envelope || i == 0 && !meets.Guaranteed || c.P < p && meets.Guaranteed || meets.Measured != (c.Alpha > 0.01) {
			t.Errorf("%v: %+v, with an envelope of %v", c.Cell, meets, c.Summary.SteadySharpMean)
		}
	}
}

// In tight.toml the steady error is 0.05(1 − pα)/(pα) + 0.1 for α ≤ 1, so a target of 0.3 needs pα ≥ 0.2.
func TestTheSearchAgainstAClosedForm(t *testing.T) {
	d := design(t, load(t, "tight", scenario.Overrides{}), 0.301, nil)
	if got := d.Lowest; got == nil || got.P != 0.2 || got.Alpha < 0.995 || got.Alpha > 1.005 {
		t.Errorf("got %+v, want p = 0.2 and α = 1", got)
	}
}

// Starting at the optimum against a bias, the best thing is hardly to move at all.
func TestTheSearchDoesAtLeastAsWellAsTheCells(t *testing.T) {
	e := edit(t, shipped+"noise.toml", scenario.Overrides{Trials: "5", P: "1,0.5", Alpha: "1e-9", Theta: "1"}, "gradient = 0.1", "bias = 1")
	d := design(t, e, 1e-7, run(t, e).Cells)
	if !d.Cells[1].Guaranteed || d.Lowest == nil || d.Lowest.P > 0.5 {
		t.Errorf("got %+v", d)
	}
}

func TestDesignSaysWhenNothingIsGuaranteed(t *testing.T) {
	if d := design(t, load(t, "noise", scenario.Overrides{}), 1e-9, nil); d.Lowest != nil || !strings.Contains(d.Answer[0], "No α and p") {
		t.Errorf("got %+v", d)
	}
	e := load(t, "bursty", scenario.Overrides{Trials: "2"})
	if d := design(t, e, 50, run(t, e).Cells); !d.Cells[0].Measured || d.Cells[0].Guaranteed || d.Lowest.P != 1 {
		t.Errorf("with bursts: got %+v", d)
	}
}

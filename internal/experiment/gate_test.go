package experiment

import (
	"flag"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"sweep/internal/algo"
	"sweep/internal/lanes"
	"sweep/internal/scenario"
)

// gateScenarios returns the studies that `make check` runs.
func gateScenarios(t *testing.T) []string {
	text, err := os.ReadFile("../../Makefile")
	match := regexp.MustCompile(`(?m)^GATE *:= *(.+)$`).FindSubmatch(text)
	if match == nil {
		t.Fatal("the Makefile has no GATE", err)
	}
	return strings.Fields(string(match[1]))
}

// tamper has the update see copies of its arguments that change has altered.
func tamper(change func(*algo.Fleet, *algo.Frame, *algo.FleetFeedback)) func(*Experiment) {
	return func(e *Experiment) {
		e.loop.update = func(c *algo.Fleet, f *algo.Frame, in *algo.FleetFeedback, w *algo.Workspace) {
			fleet, frame, feedback := *c, *f, *in
			change(&fleet, &frame, &feedback)
			fleet.Update(&frame, &feedback, w)
		}
	}
}

func negated(v []float64) []float64 { return floats.ScaleTo(make([]float64, len(v)), -1, v) }

func negatedLanes(m lanes.Matrix) lanes.Matrix {
	out := lanes.New(m.Rows(), len(m.Row(0)))
	for i := range m.Rows() {
		copy(out.Row(i), negated(m.Row(i)))
	}
	return out
}

func projectOnlyWhenReceived(e *Experiment) {
	e.loop.update = func(c *algo.Fleet, f *algo.Frame, in *algo.FleetFeedback, w *algo.Workspace) {
		before := negatedLanes(c.X)
		c.Update(f, in, w)
		for m := range c.X.Rows() {
			for lane, v := range in.Received {
				if v == 0 {
					c.X.Row(m)[lane] = -before.Row(m)[lane]
				}
			}
		}
	}
}

func TestTheGateCatchesPlantedFaults(t *testing.T) {
	for _, fault := range []struct {
		name            string
		plant           func(*Experiment)
		scenario, check string // where it must show
	}{
		{"α 5% too small", tamper(func(c *algo.Fleet, _ *algo.Frame, _ *algo.FleetFeedback) { c.Alpha *= 0.95 }), "tight", "bound_mean"},
		{"p 5% too low", func(e *Experiment) { e.loop.arrival = func(p float64) float64 { return 0.95 * p } }, "tight", "bound_mean"},
		{"tracking term flipped", tamper(func(c *algo.Fleet, _ *algo.Frame, _ *algo.FleetFeedback) { c.Gain = negated(c.Gain) }), "tight", "step"},
		{"cost term flipped", tamper(func(_ *algo.Fleet, _ *algo.Frame, in *algo.FleetFeedback) { in.Slope = negatedLanes(in.Slope) }), "tight", "step"},
		{"bias flipped", tamper(func(c *algo.Fleet, _ *algo.Frame, _ *algo.FleetFeedback) { c.Bias = negated(c.Bias) }), "tight", "lower_mean"},
		{"injected noise flipped", tamper(func(_ *algo.Fleet, _ *algo.Frame, in *algo.FleetFeedback) { in.Noise = negatedLanes(in.Noise) }), "noise", "step"},
		{"no projection when a reading is lost", projectOnlyWhenReceived, "limits", "limits"},
		{"injected noise doubled", func(e *Experiment) { e.loop.noise.Gradient *= 2 }, "noise", "sharp_mean"},
		{"meter noise doubled", func(e *Experiment) { e.loop.noise.Measurement *= 2 }, "noise", "sharp_mean"},
		{"optimum one step late", func(e *Experiment) { e.loop.optimum = func(t int) []float64 { return e.optimum.At(max(t-1, 0)) } }, "tight", "lower_mean"},
	} {
		t.Run(fault.name, func(t *testing.T) {
			if !slices.Contains(gateScenarios(t), fault.scenario) {
				t.Fatalf("make check does not run %s", fault.scenario)
			}
			e := load(t, fault.scenario, scenario.Overrides{})
			fault.plant(e)
			var checks []string
			for _, c := range run(t, e).Cells {
				for _, f := range c.Failures {
					checks = append(checks, f.Check)
					if c.Verdict != Exceeded || !strings.Contains(f.Message, fmt.Sprint("step ", f.Step)) {
						t.Errorf("verdict %s with %+v", c.Verdict, f)
					}
					if f.Trial >= 0 {
						again, err := e.Trace(t.Context(), c.Cell, f.Trial, func(*TraceStep) error { return nil })
						if !slices.ContainsFunc(again, func(g Failure) bool { return g.Step == f.Step && g.Observed == f.Observed }) {
							t.Errorf("replaying %+v gives %+v, %v", f, again, err)
						}
					}
				}
			}
			if !slices.Contains(checks, fault.check) {
				t.Errorf("the failed checks are %v, without %s", checks, fault.check)
			}
		})
	}
}

func TestTheGatePassesWithoutFaults(t *testing.T) {
	for _, name := range gateScenarios(t) {
		wantPass(t, run(t, load(t, name, scenario.Overrides{})))
	}
}

var seeds = flag.Int("seeds", 8, "seeds for TestNoFalseAlarms")

func TestNoFalseAlarms(t *testing.T) {
	cells := 0
	for seed := range *seeds {
		for _, trials := range []string{"2", "3", "10", "100", "1000", "10000"} {
			r := run(t, load(t, "tight", scenario.Overrides{Seed: strconv.Itoa(seed), Trials: trials, P: "0.01,0.03,0.1,0.5,0.9,0.99,1"}))
			if wantPass(t, r); t.Failed() {
				t.Fatalf("with seed %d and %s trials", seed, trials)
			}
			cells += len(r.Cells)
		}
	}
	t.Logf("no false alarm in %d cells over %d seeds", cells, *seeds)
}

func TestTheMeanLiesOnTheBoundInTight(t *testing.T) {
	for _, c := range run(t, load(t, "tight", scenario.Overrides{})).Cells {
		for step, mean := range c.Curves.Mean {
			if bound := c.Curves.BoundMean[step]; math.Abs(mean-bound) > 5*c.Curves.SE[step]+1e-12 {
				t.Fatalf("%v, step %d: mean %v, bound %v", c.Cell, step, mean, bound)
			}
		}
	}
}

func TestBurstsHaveTheStatedLengthAndBreakTheEnvelopes(t *testing.T) {
	e := load(t, "bursty", scenario.Overrides{P: "0.7"})
	c := run(t, e).Cells[0]
	if c.Verdict != Exceeded || !strings.Contains(strings.Join(c.Notes, ""), "bursts") {
		t.Errorf("verdict %s, notes %q", c.Verdict, c.Notes)
	}
	const trials = 2000
	var first, received, lost, recovered float64
	for trial := range trials {
		trace := steps(t, e, c.Cell, trial)
		first += trace[1].Received / trials
		for i, s := range trace[2:] {
			received += s.Received / (trials * 199)
			lost, recovered = lost+1-trace[i+1].Received, recovered+(1-trace[i+1].Received)*s.Received
		}
	}
	if math.Abs(first-0.7) > 0.05 || math.Abs(received-0.7) > 0.015 || math.Abs(lost/recovered-12) > 0.6 {
		t.Errorf("%v arrive at first and %v later, in gaps of %v steps; want 0.7, 0.7 and 12", first, received, lost/recovered)
	}
}

func TestTheGateSaysWhatItCannotTest(t *testing.T) {
	for _, c := range []struct {
		o       scenario.Overrides
		verdict Verdict
		note    string
	}{
		{scenario.Overrides{Trials: "1"}, Pass, "mean check is skipped"},
		{scenario.Overrides{Trials: "100", Delta: "1e-4"}, Pass, "about 550000 trials"},
		{scenario.Overrides{Trials: "20", Alpha: "2"}, NotCovered, "2/L = 2."},
		{scenario.Overrides{Trials: "20", Alpha: "1e6"}, NotCovered, "2/L = 2."},
	} {
		cell := run(t, load(t, "tight", c.o)).Cells[1]
		if cell.Verdict != c.verdict || !strings.Contains(strings.Join(cell.Notes, ""), c.note) || math.IsNaN(cell.Curves.BoundMean[5]) != (c.verdict == NotCovered) {
			t.Errorf("%+v: verdict %s, notes %q, bound %v", c.o, cell.Verdict, cell.Notes, cell.Curves.BoundMean[5])
		}
	}
}

// Where the envelopes equal the error, or the error is zero, only rounding is left to exceed them.
func TestRoundingIsNoAlarm(t *testing.T) {
	quiet := []string{"measurement = 0.2", "", "gradient = 0.1", ""}
	for name, changes := range map[string][]string{
		"start at the optimum": nil,
		"converging to it":     {"start = 4", "start = 77.7"},
		"converging to zero":   {"start = 4", "start = 77.7", "preferred = 4", "preferred = 0", "reference = 4", "reference = 0", `"1000s"`, `"3h"`},
		"pinned":               {"min = -100", "min = 4", "max = 100", "max = 4"},
		"huge":                 {"min = -100", "min = -1e12", "max = 100", "max = 1e12", "start = 4", "start = 9.1e11", "reference = 4", "reference = 3.3e9"},
		"one step":             {`"1000s"`, `"5s"`, "start = 4", ""},
	} {
		t.Run(name, func(t *testing.T) {
			o := scenario.Overrides{Trials: "2000", P: "1,0.7", Alpha: "1e-9,0.3,1,1.999", Theta: "1"}
			wantPass(t, run(t, edit(t, shipped+"noise.toml", o, append(changes, quiet...)...)))
		})
	}
}

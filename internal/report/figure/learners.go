package figure

import (
	"fmt"
	"slices"

	"sweep/internal/experiment"
	"sweep/internal/report/chart"
)

func learners(s *study) (chart.Chart, caption) {
	cells := s.along(byLearner, s.base)
	if len(cells) < 2 {
		return chart.Chart{}, nil
	}
	steady := chart.Panel{Title: "Over the last quarter", Y: chart.Axis{Label: steadyLabel + " (kW)", Log: true}}
	envelopes := chart.Line{Y: collect(cells, steadySharp), Style: chart.Style{Color: chart.Black, Marker: chart.Dash}}
	var traces []trace
	for i, c := range cells {
		style, x := learnerStyle(c.Learner), float64(i)
		traces = append(traces, trace{c, learnerName(c.Learner), style.Color})
		steady.X.Categories = append(steady.X.Categories, shortName(c.Learner))
		steady.Layers = append(steady.Layers, steadyPoints("", []float64{x}, cells[i:i+1], style)...)
		envelopes.X = append(envelopes.X, x)
	}
	target := s.targetLine()
	steady.Layers = append(steady.Layers, envelopes, target)
	overTime, keys := s.meanPanel("Over time, "+byP.label(s.base.Cell), traces)

	c := stack([]chart.Panel{overTime, steady})
	c.Panels[0].Height, c.Panels[1].Height = 125, 80
	c.Legend = append(keys, chart.Key{Label: "sharp envelope", Style: envelopes.Style}, chart.Key{Label: target.Label, Style: target.Style})
	text := caption{"Every learner meets the same starts, noise and losses, so the differences are the learners’ own.",
		"In (b), markers are the steady errors with their 95% intervals, and dashes are their sharp envelopes."}
	return c, slices.Concat(text, s.meanNote(cells), s.switchNote(), s.targetNote(), s.slice(cells))
}

// shortName fits under an axis with five learners.
func shortName(learner string) string {
	if learner == exact {
		return exact
	}
	return learnerName(learner)
}

func gradientError(s *study) (chart.Chart, caption) {
	cells := slices.DeleteFunc(s.along(byLearner, s.base), func(c *cell) bool { return !anyPositive(c.Curves.ModelError) })
	if len(cells) == 0 {
		return chart.Chart{}, nil
	}
	var layers []chart.Layer
	for _, c := range cells {
		// No gradient is taken at step 0.
		layers = append(layers, chart.Line{
			Label: learnerName(c.Learner), X: s.steps[1:], Y: c.Curves.ModelError[1:],
			Style: solid(learnerStyle(c.Learner).Color, plainLine),
		})
	}
	x := stepAxis()
	panel := chart.Panel{X: x, Y: chart.Axis{Label: "Mean gradient error (cost/kW)", Log: true}, Layers: append(layers, s.switchLines())}
	text := caption{"The mean size of the error that each learner’s model puts into the gradient. It should fall as evaluations arrive, and it jumps when a model meets new preferences."}
	text.addIf(s.Plant.AC, "It includes the mismatch between the AC power flow and the controller’s linear model, which even the exact gradient has.")
	return stack([]chart.Panel{panel}), slices.Concat(text, s.switchNote(), s.slice(cells))
}

// learnedCosts has a row for each model and a column for each of two DERs.
func learnedCosts(s *study) (chart.Chart, caption) {
	const across = 2
	var models []*cell
	for i := range s.Cells {
		if len(s.Cells[i].Learned) > 0 && len(models) < maxPanels {
			models = append(models, &s.Cells[i])
		}
	}
	if models == nil {
		return chart.Chart{}, nil
	}
	c := chart.Chart{Columns: min(across, len(models[0].Learned))}
	for row, model := range models {
		for column, l := range spread(model.Learned, across) {
			panel := chart.Panel{
				Title:  learnerName(model.Learner) + ", " + deviceName(s.Plant.DERNames, l.DER, "DER"),
				Height: 72, Layers: costLayers(l),
			}
			if column == 0 {
				panel.Y.Label = "Cost"
			}
			if row == len(models)-1 {
				panel.X.Label = "Setpoint (kW)"
			}
			c.Panels = append(c.Panels, panel)
		}
	}
	letter(c.Panels)
	text := caption{
		"Each model at the end of trial 0, beside the cost that it never sees. Dots are its noisy evaluations.",
		"Only the slope near the setpoint matters to the controller.",
		fmt.Sprintf("Shown: %d of %d DERs, at %s, %s and %s.", c.Columns, max(len(s.Signals.Optimum), c.Columns),
			byP.text(models[0].Cell), byAlpha.text(models[0].Cell), byTheta.text(models[0].Cell)),
	}
	return c, text
}

func costLayers(l experiment.LearnedCost) []chart.Layer {
	band := chart.Band{Label: "95% posterior band", X: l.X, Color: chart.Red}
	for i, std := range l.Std[:min(len(l.Std), len(l.Value))] {
		band.Low, band.High = append(band.Low, l.Value[i]-1.96*std), append(band.High, l.Value[i]+1.96*std)
	}
	return []chart.Layer{
		band,
		chart.Line{Label: "learned", X: l.X, Y: l.Value, Style: solid(chart.Red, 1.5*plainLine)},
		chart.Line{Label: "true", X: l.X, Y: l.True, Style: dashed(chart.Black)},
		chart.Line{Label: "evaluations", X: l.SampleX, Y: l.SampleZ, Style: chart.Style{Color: chart.Blue, Marker: chart.Dot}},
	}
}

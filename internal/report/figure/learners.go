package figure

import (
	"slices"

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
		steady.X.Categories = append(steady.X.Categories, shown(c.Learner, "?"))
		steady.Layers = append(steady.Layers, steadyPoints("", []float64{x}, cells[i:i+1], style)...)
		envelopes.X = append(envelopes.X, x)
	}
	target := s.targetLine()
	steady.Layers = append(steady.Layers, envelopes, target)
	overTime, keys := s.meanPanel("Over time, "+byP.label(s.base.Cell), traces)
	overTime.Y.Ceiling = ceiling(cells)

	c := stack([]chart.Panel{overTime, steady})
	c.Panels[0].Height, c.Panels[1].Height = 125, 80
	c.Legend = append(keys, chart.Key{Label: "sharp envelope", Style: envelopes.Style}, chart.Key{Label: target.Label, Style: target.Style})
	text := caption{"Every learner meets the same starts, noise and losses, so the differences are the learners’ own.",
		"In (b), markers are the steady errors with their 95% intervals, and dashes are their sharp envelopes."}
	text.addIf(overTime.Y.Ceiling > 0, "In (a), the brief fall from the start is cut off at the top.")
	return c, slices.Concat(text, s.meanNote(cells), s.switchNote(), s.targetNote(), s.slice(cells))
}

// ceiling gives a limit for the error axis if the fall from the start is over
// almost at once, when it would only flatten the rest. Otherwise it is 0.
func ceiling(cells []*cell) float64 {
	var start, later float64
	for _, c := range cells {
		for row, v := range c.Curves.Mean {
			if row > len(c.Curves.Mean)/50 {
				later = max(later, v)
			} else {
				start = max(start, v)
			}
		}
	}
	if start > 10*later {
		return 1.5 * later
	}
	return 0
}

func gradientError(s *study) (chart.Chart, caption) {
	cells := slices.DeleteFunc(s.along(byLearner, s.base), func(c *cell) bool { return !anyPositive(c.Curves.ModelError) })
	if len(cells) == 0 {
		return chart.Chart{}, nil
	}
	var layers []chart.Layer
	for _, c := range cells {
		layers = append(layers, chart.Line{
			Label: learnerName(c.Learner), X: s.steps, Y: c.Curves.ModelError,
			Style: solid(learnerStyle(c.Learner).Color, plainLine),
		})
	}
	panel := chart.Panel{X: stepAxis(), Y: chart.Axis{Label: "Mean gradient error (cost/kW)", Log: true}, Layers: append(layers, s.switchLines())}
	text := caption{"The mean size of the error that each learner puts into the gradient. Curves that coincide hide one another."}
	text.addIf(cells[len(cells)-1].Learner != exact, "A model’s error should fall as evaluations arrive, and it can jump when the preferences switch.")
	text.addIf(s.Plant.AC, "It includes the mismatch between the AC power flow and the controller’s linear model, which even the exact gradient has.")
	return stack([]chart.Panel{panel}), slices.Concat(text, s.switchNote(), s.slice(cells))
}

package figure

import (
	"image/color"
	"slices"

	"sweep/internal/report/chart"
)

// trace is a cell's mean error as one of several lines.
type trace struct {
	*cell
	label string
	color color.NRGBA
}

// meanPanel draws the traces with their bands, the first on top, and returns their keys in order.
func (s *study) meanPanel(title string, traces []trace) (chart.Panel, []chart.Key) {
	var bands, lines []chart.Layer
	var keys []chart.Key
	for _, t := range traces {
		bands = append(bands, s.band(t.cell, t.color))
		lines = append(lines, chart.Line{X: s.steps, Y: t.Curves.Mean, Style: solid(t.color, thinLine)})
		keys = append(keys, chart.Key{Label: t.label, Style: solid(t.color, 2*thinLine)})
	}
	slices.Reverse(lines)
	switches := s.switchLines()
	if len(switches.X) > 0 {
		keys = append(keys, chart.Key{Label: switches.Label, Style: switches.Style})
	}
	return chart.Panel{Title: title, X: stepAxis(), Y: errorAxis("Mean error"), Layers: slices.Concat(bands, []chart.Layer{switches}, lines)}, keys
}

// tracking is the paper's Figure 2: a panel for each learner, with a line for each p.
func tracking(s *study) (chart.Chart, caption) {
	by := s.firstSwept(byP, byAlpha, byTheta)
	heads := s.along(byLearner, s.base)
	var reference []trace
	if len(heads) > 1 && s.base.Learner == exact {
		heads = heads[1:]
		reference = []trace{{s.base, learnerName(exact) + ", " + by.label(s.base.Cell), chart.Blue}}
	}
	var panels []chart.Panel
	var keys []chart.Key
	var drawn []*cell
	for _, head := range spread(heads, maxPanels) {
		traces := slices.Clone(reference)
		for _, c := range spread(s.along(by, head), maxLines) {
			label := by.label(c.Cell)
			if reference != nil && !s.swept(by) {
				label = "learner, " + label
			}
			traces = append(traces, trace{c, label, colors[len(traces)]})
		}
		for _, t := range traces {
			drawn = append(drawn, t.cell)
		}
		var panel chart.Panel
		panel, keys = s.meanPanel(learnerName(head.Learner), traces)
		panels = append(panels, panel)
	}
	c := stack(panels)
	c.Legend = keys

	text := caption{"The mean distance between the setpoints and the optimum at each step. On a log axis, a straight fall is linear convergence; " +
		"the level at which it settles is set by noise, lost readings and the optimum’s own movement."}
	text.addIf(reference != nil, "The blue curve, the same in every panel, uses the exact gradient: the gap above it is the price of learning and of lost readings.")
	return c, slices.Concat(text, s.meanNote(drawn), s.switchNote(), s.slice(drawn))
}

package figure

import (
	"slices"

	"sweep/internal/report/chart"
)

const (
	steadyLabel = "Steady error"
	steadyNote  = "Markers are the mean error over the last quarter of the run, with 95% intervals that may be smaller than the marker."
)

func steadyMean(c *cell) float64  { return c.Summary.SteadyMean }
func steadySharp(c *cell) float64 { return c.Summary.SteadySharpMean }

// steadyPoints draws the cells' steady errors at x, with their intervals.
func steadyPoints(label string, x []float64, cells []*cell, style chart.Style) []chart.Layer {
	return []chart.Layer{
		chart.Bars{
			X: x, Color: style.Color,
			Low:  collect(cells, func(c *cell) float64 { return c.Summary.SteadyLow }),
			High: collect(cells, func(c *cell) float64 { return c.Summary.SteadyHigh }),
		},
		chart.Line{Label: label, X: x, Y: collect(cells, steadyMean), Style: style},
	}
}

// steadyCurve draws the steady error and its sharp envelope against one parameter.
func steadyCurve(label string, against parameter, cells []*cell, style chart.Style) []chart.Layer {
	x := collect(cells, func(c *cell) float64 { return against.value(c.Cell) })
	envelope := chart.Line{X: x, Y: collect(cells, steadySharp), Style: dashed(style.Color)}
	return append([]chart.Layer{envelope}, steadyPoints(label, x, cells, style)...)
}

// sharpKey explains the dashed lines of steadyCurve, whatever their colours.
var sharpKey = chart.Note{Label: "sharp envelope", Style: dashed(chart.Grey)}

// sweptAxis is logarithmic if the parameter's values span a wide range.
func (s *study) sweptAxis(p parameter, label string) chart.Axis {
	values := collect(s.levels[p], p.value)
	return chart.Axis{Label: label + " " + chart.Var(p.symbol()), Log: slices.Max(values) > 12*slices.Min(values), Shared: true}
}

// alphaPanels returns one cell for each panel of a figure over p and α.
func (s *study) alphaPanels() ([]*cell, parameter) {
	by := s.firstSwept(byLearner, byTheta)
	return spread(s.along(by, s.base), maxPanels-1), by
}

func steadyAgainstAlpha(s *study) (chart.Chart, caption) {
	if !s.swept(byAlpha) {
		return chart.Chart{}, nil
	}
	alpha := chart.Var("α")
	limit := chart.Rules{Label: "2/" + chart.Var("L"), Style: dotted(chart.Black)}
	// A limit far beyond the sweep would squeeze the curves into a corner.
	if alphas := collect(s.levels[byAlpha], byAlpha.value); 2/s.Plant.L < 10*slices.Max(alphas) {
		limit.X = []float64{2 / s.Plant.L}
	}
	heads, by := s.alphaPanels()
	var panels []chart.Panel
	var drawn []*cell
	for _, head := range heads {
		var layers []chart.Layer
		rings := chart.Line{Label: "best " + alpha, Style: chart.Style{Color: chart.Black, Marker: chart.Ring}}
		for i, first := range spread(s.along(byP, head), maxLines) {
			cells := s.along(byAlpha, first)
			layers = append(layers, steadyCurve(byP.label(first.Cell), byAlpha, cells, marked(i))...)
			if b := best(cells); b != nil {
				rings.X, rings.Y = append(rings.X, b.Alpha), append(rings.Y, steadyMean(b))
			}
			drawn = append(drawn, cells...)
		}
		panels = append(panels, chart.Panel{
			Title: s.title(head, by), X: s.sweptAxis(byAlpha, "Step size"), Y: errorAxis(steadyLabel),
			Layers: append(layers, sharpKey, rings, limit, s.targetLine()),
		})
	}
	c := stack(panels)
	for i := range c.Panels {
		c.Panels[i].Height *= 1.25
	}
	text := caption{
		steadyNote, "Dashed lines are the sharp envelopes. A ring marks the α with the lowest measured error among those that the theorem covers.",
		"A small α lags behind the optimum, and a large one amplifies noise. From 2/L on there is no envelope.",
	}
	text.addIf(limit.X == nil, "2/L lies far to the right of the values swept.")
	return c, slices.Concat(text, s.targetNote(), s.slice(drawn))
}

// steadyAgainstP stands in for the figures over α when there is only one α.
func steadyAgainstP(s *study) (chart.Chart, caption) {
	if !s.swept(byP) || s.swept(byAlpha) {
		return chart.Chart{}, nil
	}
	by := s.firstSwept(byLearner, byTheta)
	var layers []chart.Layer
	var drawn []*cell
	for i, head := range spread(s.along(by, s.base), maxLines) {
		style := marked(i)
		if by == byLearner {
			style = learnerStyle(head.Learner)
		}
		cells := s.along(byP, head)
		layers = append(layers, steadyCurve(by.label(head.Cell), byP, cells, style)...)
		drawn = append(drawn, cells...)
	}
	panel := chart.Panel{
		X: s.sweptAxis(byP, "Probability that a reading arrives,"), Y: errorAxis(steadyLabel),
		Layers: append(layers, sharpKey, s.targetLine()),
	}
	text := caption{steadyNote, "Dashed lines are the sharp envelopes. More readings are lost towards the left."}
	return stack([]chart.Panel{panel}), slices.Concat(text, s.targetNote(), s.slice(drawn))
}

func (s *study) targetNote() caption {
	if s.Design == nil {
		return nil
	}
	return caption{"A marker under the black line meets the target as measured; an envelope under it guarantees that, where its assumptions hold."}
}

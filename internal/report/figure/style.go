package figure

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"sweep/internal/human"
	"sweep/internal/learn"
	"sweep/internal/report/chart"
	"sweep/internal/stats"
)

// Limits on what one figure shows.
const (
	maxLines  = 5
	maxPanels = 4
)

// Line widths, in points.
const (
	thinLine  = 0.65
	plainLine = 0.8
	thickLine = 1.7
)

// Blue comes first, and is left out where it is kept for the exact learner.
var (
	colors  = []color.NRGBA{chart.Blue, chart.Red, chart.Green, chart.Orange, chart.Purple, chart.Sky}
	markers = []chart.Marker{chart.Circle, chart.Square, chart.Triangle, chart.Diamond, chart.Wedge, chart.Triangle}
)

func solid(c color.NRGBA, width vg.Length) chart.Style { return chart.Style{Color: c, Width: width} }
func dashed(c color.NRGBA) chart.Style {
	return chart.Style{Color: c, Width: plainLine, Dashes: chart.Dashed}
}
func dotted(c color.NRGBA) chart.Style {
	return chart.Style{Color: c, Width: plainLine, Dashes: chart.Dotted}
}

// marked is the style of the i-th line of a figure that has few points.
func marked(i int) chart.Style {
	return chart.Style{Color: colors[i%len(colors)], Width: plainLine, Marker: markers[i%len(markers)]}
}

// learnerStyle gives a learner the same look in every figure and every study.
func learnerStyle(learner string) chart.Style {
	if i := slices.Index(learn.Names(), learner); i >= 0 {
		return marked(i)
	}
	return chart.Style{Color: chart.Grey, Width: plainLine, Marker: chart.Circle}
}

// stack puts panels one above the other. Only the last keeps the label of its x axis.
func stack(panels []chart.Panel) chart.Chart {
	for i := range panels {
		panels[i].Height = [...]vg.Length{135, 112, 90, 78}[min(len(panels), 4)-1]
		if i+1 < len(panels) && panels[i].X.Label == panels[i+1].X.Label {
			panels[i].X.Label = ""
		}
	}
	letter(panels)
	return chart.Chart{Panels: panels}
}

// letter starts the titles with (a), (b), … if there are several panels.
func letter(panels []chart.Panel) {
	for i := range panels {
		if len(panels) > 1 {
			panels[i].Title = "(" + string(rune('a'+i)) + ") " + panels[i].Title
		}
	}
}

func stepAxis() chart.Axis {
	return chart.Axis{Label: "Step " + chart.Var("t"), Whole: true, Tight: true}
}

func errorAxis(label string) chart.Axis {
	return chart.Axis{Label: label + " (kW)", Log: true, Shared: true}
}

func (s *study) switchLines() chart.Rules {
	style := chart.Style{Color: chart.Red, Width: thinLine, Dashes: chart.Dashed}
	if len(s.Switches) > maxSwitches {
		return chart.Rules{}
	}
	return chart.Rules{Label: "switch", X: toFloats(s.Switches), Style: style}
}

// maxSwitches is the most that can be drawn without hiding the curves.
const maxSwitches = 24

func (s *study) switchNote() caption {
	switch n := len(s.Switches); {
	case n == 0:
		return nil
	case n > maxSwitches:
		return caption{"The preferences switch " + human.Count(n, "time") + ", too often to mark."}
	}
	return caption{"Dashed red lines mark where the preferences switch."}
}

// targetLine is the design target, if there is one.
func (s *study) targetLine() chart.Rules {
	if s.Design == nil {
		return chart.Rules{}
	}
	return chart.Rules{Label: "target", Y: []float64{s.Design.Target}, Style: solid(chart.Black, thinLine)}
}

// band is the 95% interval of a cell's mean at each step.
func (s *study) band(c *cell, ink color.NRGBA) chart.Band {
	if s.Trials < 2 {
		return chart.Band{}
	}
	z := stats.CriticalT(s.Trials, 0.025)
	b := chart.Band{X: s.steps, Color: ink, Loose: true} // it may reach below zero
	for i, se := range c.Curves.SE[:min(len(c.Curves.SE), len(c.Curves.Mean))] {
		b.Low, b.High = append(b.Low, c.Curves.Mean[i]-z*se), append(b.High, c.Curves.Mean[i]+z*se)
	}
	return b
}

// meanNote says what the mean curves of the cells are.
func (s *study) meanNote(cells []*cell) caption {
	text := caption{"Bands are 95% intervals of the mean over " + human.Count(s.Trials, "trial") + "; they may be thinner than the line."}
	if s.Trials < 2 {
		text = caption{"With one trial there is no interval."}
	}
	text.addIf(slices.ContainsFunc(cells, func(c *cell) bool { return touchesZero(c.Curves.Mean) }), zeroNote)
	return text
}

const zeroNote = "On a log axis, zero is drawn on the bottom edge."

func touchesZero(curve []float64) bool { return slices.Contains(curve, 0) }

func anyPositive(curve []float64) bool {
	return slices.ContainsFunc(curve, func(v float64) bool { return v > 0 && !math.IsInf(v, 0) })
}

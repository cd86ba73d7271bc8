package figure

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"sweep/internal/report/chart"
)

// signals is the paper's Figure 1, with a panel for each PCC.
func signals(s *study) (chart.Chart, caption) {
	unit, seconds := "h", 3600.0
	if float64(s.Steps)*s.StepSeconds < seconds {
		unit, seconds = "min", 60
	}
	times := floats.ScaleTo(make([]float64, len(s.steps)), s.StepSeconds/seconds, s.steps)
	loadLabel := "loads, " + chart.Var("y") + chart.Sub("0") + " + " + chart.Var("Hw")

	pccs := len(s.Signals.Reference)
	var panels []chart.Panel
	for i, reference := range s.Signals.Reference[:min(pccs, maxPanels)] {
		panels = append(panels, chart.Panel{
			Title: deviceName(s.Plant.PCCNames, i, "PCC"),
			X:     chart.Axis{Label: "Time (" + unit + ")", Tight: true},
			Y:     chart.Axis{Label: "Power (kW)"},
			Layers: []chart.Layer{
				chart.Line{Label: loadLabel, X: times, Y: s.uncontrolled(i), Style: solid(chart.Red, plainLine)},
				chart.Line{Label: "reference", X: times, Y: reference, Style: solid(chart.Blue, plainLine)},
			},
		})
	}
	text := caption{
		"Blue is the power asked for at each point of common coupling (PCC). Red is what flows there with every DER at zero.",
		"The DERs are asked to make up the difference.",
	}
	text.addIf(pccs > maxPanels, fmt.Sprintf("Shown: the first %d of %d PCCs.", maxPanels, pccs))
	return stack(panels), text
}

// uncontrolled is y0 + Hw at one PCC.
func (s *study) uncontrolled(pcc int) []float64 {
	power := make([]float64, len(s.steps))
	if pcc < len(s.Plant.Y0) {
		floats.AddConst(s.Plant.Y0[pcc], power)
	}
	for j, load := range s.Signals.Load {
		if pcc < len(s.Plant.H) {
			floats.AddScaled(power, s.Plant.H[pcc][j], load)
		}
	}
	return power
}

package chart

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The legend's measures, in points.
const (
	sampleWidth = 14
	sampleGap   = 3
	entryGap    = 8
	legendLine  = 10.5
)

// legend is the chart's keys, broken into lines.
type legend [][]Key

func newLegend(c Chart, width vg.Length) legend {
	var keys []Key
	for _, p := range c.Panels {
		for _, l := range p.Layers {
			keys = append(keys, l.key())
		}
	}
	if c.Legend != nil {
		keys = c.Legend
	}
	var shown []Key
	for _, k := range keys {
		k.Label = shorten(k.Label, tickSize, width-sampleWidth-sampleGap)
		if k.Label != "" && !slices.ContainsFunc(shown, func(other Key) bool { return other.Label == k.Label }) {
			shown = append(shown, k)
		}
	}
	// The narrowest legend with no more lines has the most even ones.
	lines := breakLines(shown, width)
	for ; width > 0 && len(breakLines(shown, width)) == len(lines); width -= entryGap {
		lines = breakLines(shown, width)
	}
	return lines
}

func breakLines(keys []Key, width vg.Length) legend {
	var lines legend
	used := width
	for _, k := range keys {
		if used+k.width() > width {
			lines, used = append(lines, nil), 0
		}
		lines[len(lines)-1] = append(lines[len(lines)-1], k)
		used += k.width() + entryGap
	}
	return lines
}

func (k Key) width() vg.Length { return sampleWidth + sampleGap + textWidth(k.Label, tickSize) }

func (l legend) height() vg.Length { return vg.Length(len(l)) * legendLine }

// draw centres each line, from the top of c down.
func (l legend) draw(c draw.Canvas) {
	for i, line := range l {
		at := vg.Point{X: c.Center().X + entryGap/2, Y: c.Max.Y - (vg.Length(i)+0.5)*legendLine}
		for _, k := range line {
			at.X -= (k.width() + entryGap) / 2
		}
		for _, k := range line {
			if k.Area {
				fillBox(c, translucent(k.Color), at.Sub(vg.Point{Y: 3}), at.Add(vg.Point{X: sampleWidth, Y: 3}))
			}
			if k.Width > 0 {
				c.StrokeLine2(k.line(), at.X, at.Y, at.X+sampleWidth, at.Y)
			}
			k.Marker.draw(c, k.Color, at.Add(vg.Point{X: sampleWidth / 2}))
			write(c, k.Label, tickSize, Black, at.Add(vg.Point{X: sampleWidth + sampleGap, Y: -tickSize * 0.3}))
			at.X += k.width() + entryGap
		}
	}
}

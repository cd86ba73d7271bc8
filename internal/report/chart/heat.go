package chart

import (
	"image/color"

	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"sweep/internal/human"
)

// Shades maps values to colours on a log scale, from pale to dark, so that it reads in grey too.
type Shades struct {
	span   span
	scale  scale
	colors palette.ColorMap
}

// NewShades returns a scale that covers the values.
func NewShades(values []float64) Shades {
	s := Shades{span: newSpan()}
	s.span.add(values...)
	s.scale = newScale(Axis{Log: true, Tight: true}, s.span)
	// The only error is for colours that are not in order of lightness.
	s.colors, _ = moreland.NewLuminance([]color.Color{
		color.NRGBA{0x1b, 0x2a, 0x5e, 0xff}, color.NRGBA{0x2f, 0x7f, 0xa6, 0xff},
		color.NRGBA{0x9c, 0xcf, 0xb8, 0xff}, color.NRGBA{0xfb, 0xf6, 0xcf, 0xff},
	})
	s.colors.SetMin(0)
	s.colors.SetMax(1)
	return s
}

// at gives the colour at a unit position.
func (s Shades) at(u float64) color.Color {
	c, err := s.colors.At(1 - max(0, min(u, 1)))
	if err != nil {
		return White
	}
	return c
}

// Bar returns a panel that explains the shades.
func (s Shades) Bar(label string) Panel {
	return Panel{Height: 6, X: Axis{Label: label, Log: true, Tight: true}, Y: Axis{Categories: []string{""}}, Layers: []Layer{shadeBar{s}}}
}

type shadeBar struct{ Shades }

func (b shadeBar) extend(x, _ *span) { x.merge(b.span) }
func (shadeBar) key() Key            { return Key{} }

func (b shadeBar) draw(f frame) {
	const n = 48
	for i := range n { // each strip runs to the end, so that no seam shows
		fillBox(f.Canvas, b.at((float64(i)+0.5)/n), vg.Point{X: f.X(float64(i) / n), Y: f.Min.Y}, f.Max)
	}
}

// Tile is one box of a heat map whose axes have categories.
type Tile struct {
	Column, Row int
	Value       float64
	Boxed       bool // outlined
	Dotted      bool // has a dot in its corner
}

// Heat is a heat map. Tiles show their values where there is room.
type Heat struct {
	Tiles  []Tile
	Shades Shades
}

func (Heat) extend(_, _ *span) {}
func (Heat) key() Key          { return Key{} }

func (h Heat) draw(f frame) {
	size := f.point(1, 1).Sub(f.point(0, 0))
	size.Y = max(size.Y, -size.Y) // the axis may be reversed
	numbered := size.Y > smallSize+2
	for _, t := range h.Tiles {
		numbered = numbered && textWidth(human.Digits(t.Value, 2), smallSize) < size.X-1.5
	}
	for _, t := range h.Tiles {
		if !human.Finite(t.Value) {
			continue
		}
		centre := f.point(float64(t.Column), float64(t.Row))
		low, high := centre.Sub(size.Scale(0.5)), centre.Add(size.Scale(0.5))
		shade := h.Shades.scale.unit(t.Value)
		fillBox(f.Canvas, h.Shades.at(shade), low, high)
		ink := Black
		if shade > 0.52 {
			ink = White
		}
		if text := human.Digits(t.Value, 2); numbered {
			write(f, text, smallSize, ink, centre.Sub(vg.Point{X: textWidth(text, smallSize) / 2, Y: smallSize / 3.0}))
		}
		if inset := min(3, size.X/2, size.Y/2); t.Dotted {
			Dot.draw(f.Canvas, ink, high.Sub(vg.Point{X: inset, Y: inset}))
		}
		if inset := (vg.Point{X: 0.5, Y: 0.5}); t.Boxed {
			corners := box(low.Add(inset), high.Sub(inset))
			f.StrokeLines(draw.LineStyle{Color: Red, Width: 1}, append(corners, corners[0]))
		}
	}
}

func box(low, high vg.Point) []vg.Point {
	return []vg.Point{low, {X: high.X, Y: low.Y}, high, {X: low.X, Y: high.Y}}
}

func fillBox(c draw.Canvas, fill color.Color, low, high vg.Point) {
	c.FillPolygon(fill, box(low, high))
}

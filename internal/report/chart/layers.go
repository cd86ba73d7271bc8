package chart

import (
	"image/color"
	"iter"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"sweep/internal/human"
)

// Layer is something drawn in a panel. Every layer skips values that are NaN or infinite.
type Layer interface {
	// extend widens the axes to show the layer.
	extend(x, y *span)
	draw(f frame)
	// key is the layer's entry in the legend; it has none without a label, or without data.
	key() Key
}

// frame is a panel's data area.
type frame struct {
	draw.Canvas
	x, y scale
}

func (f frame) point(x, y float64) vg.Point {
	return vg.Point{X: f.X(f.x.unit(x)), Y: f.Y(f.y.unit(y))}
}

// within is point, moved to the nearest place in the frame.
func (f frame) within(x, y float64) vg.Point {
	p := f.point(x, y)
	return vg.Point{X: max(f.Min.X, min(p.X, f.Max.X)), Y: max(f.Min.Y, min(p.Y, f.Max.Y))}
}

func (s Style) line() draw.LineStyle {
	return draw.LineStyle{Color: s.Color, Width: s.Width, Dashes: s.Dashes}
}

// stretches yields each longest range [start, end) of indices at which all the columns are finite.
func stretches(columns ...[]float64) iter.Seq2[int, int] {
	n := math.MaxInt
	for _, c := range columns {
		n = min(n, len(c))
	}
	return func(yield func(int, int) bool) {
		start := 0
		for i := 0; i <= n; i++ {
			whole := i < n
			for _, c := range columns {
				whole = whole && human.Finite(c[i])
			}
			if whole {
				continue
			}
			if i > start && !yield(start, i) {
				return
			}
			start = i + 1
		}
	}
}

func keyIfAny(k Key, columns ...[]float64) Key {
	for range stretches(columns...) {
		return k
	}
	return Key{}
}

// Line is a curve, or markers alone if its style has no width.
type Line struct {
	Label string
	X, Y  []float64
	Style
	// Loose keeps the line from widening the y axis; it is cut off at the edge.
	Loose bool
}

func (l Line) extend(x, y *span) {
	x.add(l.X...)
	if !l.Loose {
		for start, end := range stretches(l.X, l.Y) {
			y.add(l.Y[start:end]...)
		}
	}
}

func (l Line) key() Key { return keyIfAny(Key{Label: l.Label, Style: l.Style}, l.X, l.Y) }

func (l Line) draw(f frame) {
	for start, end := range stretches(l.X, l.Y) {
		points := make([]vg.Point, 0, end-start)
		for i := start; i < end; i++ {
			points = append(points, f.point(l.X[i], l.Y[i]))
		}
		marker := l.Marker
		if len(points) == 1 && marker == NoMarker && len(l.X) < 100 {
			marker = Dot // or it would be invisible
		}
		if l.Width > 0 && len(points) > 1 {
			f.StrokeLines(l.line(), f.ClipLinesXY(thin(points))...)
		}
		for _, p := range points {
			if marker != NoMarker && f.Contains(p) {
				marker.draw(f.Canvas, l.Color, p)
			}
		}
	}
}

// Band shades the area between two curves.
type Band struct {
	Label        string
	X, Low, High []float64
	Color        color.NRGBA
	// Loose keeps the band's lower end from widening the y axis; it is cut off at the edge.
	Loose bool
}

func (b Band) extend(x, y *span) {
	x.add(b.X...)
	y.add(b.High...)
	if !b.Loose {
		y.add(b.Low...)
	}
}

func (b Band) key() Key {
	return keyIfAny(Key{Label: b.Label, Style: Style{Color: b.Color}, Area: true}, b.X, b.Low, b.High)
}

func (b Band) draw(f frame) {
	for start, end := range stretches(b.X, b.Low, b.High) {
		var lower, upper []vg.Point
		for i := start; i < end; i++ {
			lower, upper = append(lower, f.within(b.X[i], b.Low[i])), append(upper, f.within(b.X[i], b.High[i]))
		}
		f.FillPolygon(translucent(b.Color), hull(lower, upper))
	}
}

func translucent(c color.NRGBA) color.NRGBA {
	c.A = 0x33
	return c
}

// Bars are vertical intervals with caps. Their lower ends may be cut off at the edge.
type Bars struct {
	X, Low, High []float64
	Color        color.NRGBA
}

func (b Bars) extend(x, y *span) {
	x.add(b.X...)
	for start, end := range stretches(b.X, b.Low, b.High) {
		for i := start; i < end; i++ {
			y.add(max(b.Low[i], b.High[i]/10), b.High[i])
		}
	}
}

func (Bars) key() Key { return Key{} }

func (b Bars) draw(f frame) {
	const half = 1.8
	style := draw.LineStyle{Color: b.Color, Width: 0.6}
	for start, end := range stretches(b.X, b.Low, b.High) {
		for i := start; i < end; i++ {
			low, high := f.within(b.X[i], b.Low[i]), f.within(b.X[i], b.High[i])
			f.StrokeLine2(style, low.X, low.Y, high.X, high.Y)
			f.StrokeLine2(style, low.X-half, low.Y, low.X+half, low.Y)
			f.StrokeLine2(style, high.X-half, high.Y, high.X+half, high.Y)
		}
	}
}

// Rules are straight lines across the panel.
type Rules struct {
	Label string
	X, Y  []float64 // of the vertical ones and of the horizontal ones
	Style
}

func (r Rules) extend(x, y *span) {
	x.add(r.X...)
	y.add(r.Y...)
}

func (r Rules) key() Key {
	return keyIfAny(Key{Label: r.Label, Style: r.Style}, append(append([]float64{}, r.X...), r.Y...))
}

func (r Rules) draw(f frame) {
	for _, v := range r.X {
		if x := f.X(f.x.unit(v)); human.Finite(v) && f.ContainsX(x) {
			f.StrokeLine2(r.line(), x, f.Min.Y, x, f.Max.Y)
		}
	}
	for _, v := range r.Y {
		if y := f.Y(f.y.unit(v)); human.Finite(v) && f.ContainsY(y) {
			f.StrokeLine2(r.line(), f.Min.X, y, f.Max.X, y)
		}
	}
}

// Note is a layer that only adds an entry to the legend.
type Note Key

func (Note) extend(_, _ *span) {}
func (Note) draw(frame)        {}
func (n Note) key() Key        { return Key(n) }

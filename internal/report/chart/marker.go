package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Marker is the symbol drawn at a point.
type Marker int

const (
	NoMarker Marker = iota
	Dot
	Circle
	Square
	Triangle
	Diamond
	Wedge // a triangle pointing down
	Ring  // open, and wide enough to go around the others
	Frame // an open square
	Cross
	Dash
)

// polygons gives each marker as a regular polygon: corners, radius, and the first corner's angle in degrees.
var polygons = map[Marker]struct {
	corners int
	radius  vg.Length
	angle   float64
}{
	Dot: {10, 1.1, 0}, Circle: {16, 1.8, 0}, Square: {4, 2.2, 45}, Triangle: {3, 2.4, 90},
	Diamond: {4, 2.3, 0}, Wedge: {3, 2.4, 270}, Ring: {28, 4, 0}, Cross: {4, 3.4, 45},
	Frame: {4, 4, 45}, Dash: {2, 4, 0},
}

func (m Marker) draw(c draw.Canvas, ink color.Color, at vg.Point) {
	shape := polygons[m]
	corners := make([]vg.Point, shape.corners)
	for i := range corners {
		sin, cos := math.Sincos((shape.angle/360 + float64(i)/float64(shape.corners)) * 2 * math.Pi)
		corners[i] = at.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(shape.radius))
	}
	switch m {
	case NoMarker:
	case Dash:
		c.StrokeLines(draw.LineStyle{Color: ink, Width: 1.1}, corners)
	case Ring, Frame:
		c.StrokeLines(draw.LineStyle{Color: ink, Width: 0.7}, append(corners, corners[0]))
	case Cross:
		c.StrokeLines(draw.LineStyle{Color: ink, Width: 1.1}, []vg.Point{corners[0], corners[2]}, []vg.Point{corners[1], corners[3]})
	default:
		c.FillPolygon(ink, corners)
	}
}

package chart

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// columnWidth is what a curve is thinned to: two pixels of a PNG, and narrower than any line.
const columnWidth = 2 * vg.Inch / dpi

// columns yields each run of consecutive points that share a column.
func columns(points []vg.Point) iter.Seq[[]vg.Point] {
	column := func(i int) float64 { return math.Floor(float64(points[i].X / columnWidth)) }
	return func(yield func([]vg.Point) bool) {
		start := 0
		for i := 1; i <= len(points); i++ {
			if i < len(points) && column(i) == column(start) {
				continue
			}
			if !yield(points[start:i]) {
				return
			}
			start = i
		}
	}
}

// extremes gives the indices of the lowest and the highest point.
func extremes(points []vg.Point) (low, high int) {
	for i, p := range points {
		if p.Y < points[low].Y {
			low = i
		}
		if p.Y > points[high].Y {
			high = i
		}
	}
	return low, high
}

// thin keeps a curve's ends, and each column's lowest and highest point in their order.
func thin(points []vg.Point) []vg.Point {
	kept := []vg.Point{points[0]}
	for column := range columns(points) {
		low, high := extremes(column)
		kept = append(kept, column[min(low, high)], column[max(low, high)])
	}
	return slices.Compact(append(kept, points[len(points)-1]))
}

// hull outlines the area between two curves, by each column's lowest and highest point.
func hull(lower, upper []vg.Point) []vg.Point {
	var back, forth []vg.Point
	for column := range columns(lower) {
		low, _ := extremes(column)
		back = append(back, column[low])
	}
	for column := range columns(upper) {
		_, high := extremes(column)
		forth = append(forth, column[high])
	}
	slices.Reverse(back)
	return append(forth, back...)
}

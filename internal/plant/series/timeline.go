package series

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// defaultGapSteps is the default of max_gap, in usual steps.
const defaultGapSteps = 6

// A point is a record placed in time.
type point struct {
	time   micros // for a row without a valid time, that of the row before
	value  float64
	record int32 // index in file.records
	fault  fault
}

func (p point) timed() bool   { return p.fault < badTime }
func (p point) missing() bool { return p.fault == sound && math.IsNaN(p.value) }

// A timeline is a file's rows in time. Unless Options.Sort is set they are in
// the file's order, which is checked only where the run uses them.
type timeline struct {
	*file
	order  dateOrder
	zone   *time.Location // of times without an offset; nil if not given
	points []point
	usual  micros // the median step; 0 if there is only one time
	maxGap micros
	end    micros // the latest time
	period micros // of the repetition; 0 without Options.Repeat
}

func (f *file) timeline(order dateOrder) *timeline {
	o := f.options
	l := &timeline{file: f, order: order, points: make([]point, len(f.records))}
	if o.TimeZone != "" {
		l.zone, _ = time.LoadLocation(o.TimeZone) // validated
	}
	for i, r := range f.records {
		p := point{value: r.value, record: int32(i), fault: r.fault}
		var ok bool
		if o.Every != 0 {
			p.time, ok = scaled(float64(i), float64(o.Every)/1000)
		} else {
			p.time, ok = r.stamp.wall(order)
		}
		if !ok && p.timed() {
			p.fault = badTime
		}
		l.points[i] = p
	}
	// Midnight and changes of the clock are recognised going forwards.
	if o.Sort && l.newestFirst() {
		slices.Reverse(l.points)
	}
	if o.Every == 0 {
		l.resolveClocks()
	}
	if o.Sort {
		slices.SortFunc(l.points, func(a, b point) int { return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.record, b.record)) })
	}
	if o.Duplicates != "" {
		l.mergeDuplicates()
	}
	l.measure()
	return l
}

func (l *timeline) position(p point) position { return l.records[p.record].at }

func (l *timeline) newestFirst() bool {
	balance := 0
	for i := 1; i < len(l.points); i++ {
		balance += cmp.Compare(l.points[i].time, l.points[i-1].time)
	}
	return balance < 0
}

// resolveClocks turns the times on the file's clock into times that advance
// evenly: it applies UTC offsets and the time zone, and counts midnights.
func (l *timeline) resolveClocks() {
	first := slices.IndexFunc(l.points, point.timed)
	if first < 0 {
		return
	}
	zoned := l.records[l.points[first].record].stamp.zoned
	clock := localClock{zone: l.zone}
	var days, lastClock micros
	last, lastStep := -2*farthest, micros(0)
	for i := range l.points {
		p := &l.points[i]
		s := l.records[p.record].stamp
		if p.timed() && s.zoned != zoned && (l.zone == nil || s.form == noDate) {
			p.fault = mixedZones
		}
		if !p.timed() {
			p.time = last
			continue
		}
		if s.form == noDate && l.times.notation == written {
			if lastClock <= day && lastClock-s.clock > day/2 {
				days += day
			}
			p.time, lastClock = p.time+days, s.clock
		}
		if s.zoned {
			p.time -= s.utcOffset()
		} else if l.zone != nil && s.form != noDate {
			// An hour that the clock shows twice is the second one if the first is past.
			early, late := clock.instants(p.time)
			if p.time = early; early < last || early == last && lastStep >= late-early {
				p.time = late
			}
		}
		if i > first && p.time > last {
			lastStep = p.time - last
		}
		last = p.time
	}
	for i := range first {
		l.points[i].time = l.points[first].time
	}
}

// A localClock converts a zone's clock times. It remembers the offsets around
// the last day it was asked about.
type localClock struct {
	zone          *time.Location
	known         bool
	day           micros
	before, after micros
}

func (c *localClock) offsetAt(t micros) micros {
	_, seconds := time.UnixMicro(int64(t)).In(c.zone).Zone()
	return micros(seconds) * second
}

// instants returns the first and the last instant at which the clock shows
// wall. A time that the clock skips is read as if it had not changed yet.
func (c *localClock) instants(wall micros) (early, late micros) {
	if d := wall / day * day; !c.known || d != c.day {
		c.known, c.day, c.before, c.after = true, d, c.offsetAt(d-2*day), c.offsetAt(d+2*day)
	}
	early, late = wall-c.before, wall-c.after
	switch {
	case early == late || c.offsetAt(late) != c.after:
		return early, early
	case c.offsetAt(early) != c.before:
		return late, late
	}
	return early, late
}

// mergeDuplicates leaves one point of each run with the same time. Missing
// values do not take part.
func (l *timeline) mergeDuplicates() {
	merged := l.points[:1]
	count := 1.0 // the values in the last merged point
	for _, p := range l.points[1:] {
		last := &merged[len(merged)-1]
		switch {
		case p.time != last.time || !p.timed() || !last.timed():
			merged, count = append(merged, p), 1
		case p.missing():
		case last.missing():
			*last = p
		case l.options.Duplicates == "first":
		case l.options.Duplicates == "last" || p.fault != sound:
			*last = p
		default:
			count++
			last.value += (p.value - last.value) / count
		}
	}
	l.points = merged
}

// measure sets the usual step and what depends on it.
func (l *timeline) measure() {
	steps := make([]micros, 0, len(l.points))
	l.end = l.points[0].time
	for i, p := range l.points[1:] {
		if step := p.time - l.points[i].time; step != 0 {
			steps = append(steps, step.abs())
		}
		l.end = max(l.end, p.time)
	}
	if l.usual = toMicros(l.options.Every); l.usual == 0 && len(steps) > 0 {
		slices.Sort(steps)
		l.usual = steps[(len(steps)-1)/2]
	}
	l.maxGap = cmp.Or(toMicros(l.options.MaxGap), defaultGapSteps*l.usual)
	if !l.options.Repeat {
		return
	}
	span := l.end - l.points[0].time
	l.period = span + cmp.Or(l.usual, l.maxGap, second)
	// A profile from 00:00 to 24:00 ends with the first row of its next round.
	if last := len(l.points) - 1; span > 0 && span%day == 0 && l.usual < day && l.points[last].time == l.end && l.points[last-1].time < l.end {
		l.period, l.points = span, l.points[:last]
	}
}

// at returns point i. With Options.Repeat the points go on in both directions.
func (l *timeline) at(i int) point {
	n := len(l.points)
	if i >= 0 && i < n {
		return l.points[i]
	}
	p := l.points[(i+n)%n]
	p.time += micros((i+n)/n-1) * l.period
	return p
}

// bounds returns the range of indices that a run can need.
func (l *timeline) bounds() (low, high int) {
	if n := len(l.points); l.period > 0 {
		return -n, 3 * n
	}
	return 0, len(l.points)
}

package series

import (
	"fmt"
	"time"
)

// A stretch is the part of a timeline that a run uses.
type stretch struct {
	*timeline
	from, to micros

	knots       []point // the values, in strictly rising time
	first, last int     // the indices of the points that were looked at

	gaps       int // how many were bridged
	gapLine    int // where the first is
	longestGap micros
	skipsHour  bool // whether one looks like a change of the clock
}

// collect checks the points from s.from to s.to and keeps those with values.
func (s *stretch) collect() error {
	_, high := s.bounds()
	s.first = s.firstIndex()
	s.knots = make([]point, 0, min(high-s.first, int((s.to-s.from)/max(s.usual, 1))+2))
	known := s.first // the last point with a value, or the first of all
	for i := s.first; i < high; i++ {
		p := s.at(i)
		covered := len(s.knots) > 0 && s.at(known).time >= s.to
		if covered && (p.time != s.at(known).time || !p.timed()) {
			return nil
		}
		if s.options.Hold && len(s.knots) > 0 && p.time > s.to {
			return s.bridge(known, i, s.to)
		}
		s.last = i
		if p.fault != sound {
			return s.explain(s.position(p), p.fault)
		}
		if i > s.first && p.time <= s.at(i-1).time {
			return s.disorder(s.at(i-1), p)
		}
		if p.missing() {
			continue
		}
		if err := s.bridge(known, i, p.time); err != nil {
			return err
		}
		s.knots, known = append(s.knots, p), i
	}

	last := s.at(high - 1)
	reach := last.time
	if s.options.Hold {
		reach += s.usual
	}
	switch {
	case len(s.knots) == 0:
		return s.errorf(s.position(s.points[0]).line, "%s has no values from here on; set column to another", s.label(s.value))
	case s.to > reach:
		return s.errorf(s.position(last).line, "the file ends here%s, %v into a run of %v; set repeat = true, or shorten duration, or choose an earlier start",
			s.when(last), last.time-s.from, s.to-s.from)
	case s.at(known).time >= s.to:
		return nil
	}
	return s.bridge(known, high, s.to)
}

// firstIndex returns the last point with a value at or before s.from, or the
// first point of all if there is none.
func (s *stretch) firstIndex() int {
	// Prefer a place where time passes s.from in an ordinary step to one where
	// a mistyped date jumps over it.
	n := len(s.points)
	i := n
	for k, p := range s.points {
		if p.time < s.from || !p.timed() {
			continue
		}
		if p.time == s.from || k > 0 && s.points[k-1].time < s.from && p.time-s.points[k-1].time <= s.maxGap {
			i = k
			break
		}
		i = min(i, k)
	}
	low, _ := s.bounds()
	for i > low && (i == n || s.at(i).time > s.from || s.at(i).missing()) {
		i--
	}
	// A row with the same time has as much claim to be used.
	if i > low && s.at(i-1).timed() && s.at(i-1).time == s.at(i).time {
		i--
	}
	return i
}

// bridge accounts for the time without values from point i until end, which is
// point k's time or the end of the run.
func (s *stretch) bridge(i, k int, end micros) error {
	before := s.at(i)
	length := end - before.time
	if length <= s.maxGap && k <= i+1 && !before.missing() && length <= s.usual+s.usual/2 || k == i {
		return nil
	}
	_, high := s.bounds()
	line := s.position(s.at(min(i+1, high-1))).line
	if before.missing() {
		line = s.position(before).line
	}
	skipsHour := k == i+1 && length == s.usual+hour && s.mayChangeClock(before)
	if length <= s.maxGap {
		if s.gaps++; s.gaps == 1 {
			s.gapLine = line
		}
		s.longestGap, s.skipsHour = max(s.longestGap, length), s.skipsHour || skipsHour
		return nil
	}

	until, remedy := "the end of the run", ", or shorten duration"
	if k < high && s.at(k).time == end {
		after := s.at(k)
		until = fmt.Sprintf("line %d%s", s.position(after).line, s.when(after))
		remedy = fmt.Sprintf(", or start = %q to begin after it", s.points[(k+len(s.points))%len(s.points)].time-s.points[0].time)
	}
	if skipsHour {
		remedy += ", or time_zone if the clocks went forward"
	}
	return s.errorf(line, "%s has a gap of %v, from line %d%s to %s, and max_gap is %v; set max_gap = %q to bridge it%s",
		s.label(s.value), length, s.position(before).line, s.when(before), until, s.maxGap, length, remedy)
}

// mayChangeClock reports whether daylight saving could explain a jump after p.
func (s *stretch) mayChangeClock(p point) bool {
	stamp := s.records[p.record].stamp
	return s.zone == nil && stamp.form != noDate && !stamp.zoned && (stamp.clock <= 4*hour || stamp.clock >= 23*hour)
}

// disorder is the error for a point that is no later than the one before.
func (s *stretch) disorder(before, p point) error {
	what, remedy := "repeats that of", `duplicates = "first", "last" or "mean"`
	if p.time < before.time {
		what, remedy = "runs backwards from", "sort = true"
	}
	if s.mayChangeClock(before) && before.time-p.time+s.usual == hour {
		remedy = `time_zone, such as "Europe/Berlin", if the clocks went back, or ` + remedy
	}
	return s.errorf(s.position(p).line, "the time%s %s line %d%s; set %s, or %s if the file holds several meters, or every to ignore the times",
		s.when(p), what, s.position(before).line, s.when(before), remedy, s.suggestFilter(before, p))
}

// suggestFilter returns a where key that would tell two points apart.
func (s *stretch) suggestFilter(a, b point) string {
	these, those := s.fieldsAt(s.position(a)), s.fieldsAt(s.position(b))
	for c, k := range s.columns {
		if name := cell(s.names(), c); k == kindText && name != "" && c != s.value && cell(these, c) != cell(those, c) {
			return fmt.Sprintf("where = { %s = %s }", quote(name), quote(cell(these, c)))
		}
	}
	return "where"
}

// sample returns the values at steps+1 times from s.from on. Before the first
// value and after the last, the nearest one holds.
func (s *stretch) sample(step time.Duration, steps int) []float64 {
	values := make([]float64, steps+1)
	k := 0
	for i := range values {
		t := toMicros(time.Duration(i) * step)
		if s.period > 0 {
			t %= s.period
		}
		if t += s.from; t < s.knots[k].time {
			k = 0
		}
		for k+1 < len(s.knots) && s.knots[k+1].time <= t {
			k++
		}
		a := s.knots[k]
		if values[i] = a.value; !s.options.Hold && t > a.time && k+1 < len(s.knots) {
			b := s.knots[k+1]
			values[i] += (b.value - a.value) * (float64(t-a.time) / float64(b.time-a.time))
		}
	}
	return values
}

// warnings sums up the gaps that were bridged and the rows that were passed over.
func (s *stretch) warnings() []string {
	var all []string
	if s.gaps > 0 {
		count, how := "a gap of", "interpolated"
		if s.gaps > 1 {
			count = fmt.Sprintf("%d gaps, the first here and the longest", s.gaps)
		}
		if s.options.Hold {
			how = "held"
		}
		if s.skipsHour {
			how += "; set time_zone if the clocks went forward"
		}
		all = append(all, s.messagef(s.gapLine, "%s has %s %v; the missing values are %s", s.label(s.value), count, s.longestGap, how))
	}
	for i, p := range s.points {
		if (i < s.first || i > s.last) && p.timed() && p.time >= s.from && p.time <= s.to {
			return append(all, s.messagef(s.position(p).line,
				"this row%s falls within the run but is out of order, and is not used; set sort = true, or %s if the file holds several meters",
				s.when(p), s.suggestFilter(s.knots[0], p)))
		}
	}
	return all
}

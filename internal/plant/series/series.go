// Package series reads one column of a CSV export as a signal in time.
//
// It detects whatever the file leaves no doubt about and guesses nothing else:
// an open question is an error that names the key of Options that settles it.
// A fault in a row counts only if the run uses that row.
//
// The work goes in stages: the layout of the table, the columns to read, a
// record per row, a point in time per record, and the stretch that is sampled.
package series

import (
	"fmt"
	"math"
	"slices"
	"time"

	"sweep/internal/plant/textfile"
)

// Sample returns steps+1 values of the column that o selects, at times 0, step,
// ..., steps*step. Time 0 is the first data row unless o.Start says otherwise.
// Errors and warnings begin with name and, where there is one, the line.
func Sample(name string, data []byte, o Options, step time.Duration, steps int) (values []float64, warnings []string, err error) {
	if step <= 0 || steps < 0 || int64(steps) > math.MaxInt64/int64(step)-1 {
		return nil, nil, fmt.Errorf("%s: cannot sample %d steps of %v", name, steps, step)
	}
	f, err := open(name, data, o)
	if err != nil {
		return nil, nil, err
	}

	// Where the dates allow several orders, the answer stands only if it is the
	// same under each, as it is for a run within one day.
	orders := f.dateOrders()
	values, warnings, err = f.sample(orders[0], step, steps)
	for _, order := range orders[1:] {
		other, _, otherErr := f.sample(order, step, steps)
		if !slices.Equal(values, other) || fmt.Sprint(err) != fmt.Sprint(otherErr) {
			return nil, nil, f.ambiguousDates(orders)
		}
	}
	if err != nil {
		return nil, nil, err
	}
	return values, append(f.warnings, warnings...), nil
}

// A file is a table whose columns have been chosen and whose rows have been read.
type file struct {
	*table
	options  Options
	value    int // the column of values
	times    timeColumns
	filters  []filter
	records  []record
	numbers  numberFormat
	warnings []string
}

// open does all the work that does not depend on the order of day and month.
func open(name string, data []byte, o Options) (*file, error) {
	if err := o.validate(); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	t, err := newTable(name, text, o)
	if err != nil {
		return nil, err
	}
	f := &file{table: t, options: o}
	if err := f.chooseColumns(); err != nil {
		return nil, err
	}
	if err := f.readRecords(); err != nil {
		return nil, err
	}
	return f, nil
}

// sample is Sample for one order of day and month.
func (f *file) sample(order dateOrder, step time.Duration, steps int) ([]float64, []string, error) {
	line := f.timeline(order)
	from, err := line.start()
	if err != nil {
		return nil, nil, err
	}
	length := toMicros(time.Duration(steps) * step)
	if line.period > 0 {
		length = min(length, line.period)
	}
	s := stretch{timeline: line, from: from, to: from + length}
	if err := s.collect(); err != nil {
		return nil, nil, err
	}
	return s.sample(step, steps), s.warnings(), nil
}

// Package series reads one column of a CSV export as a signal in time.
package series

import (
	"fmt"
	"time"
)

// Sample returns steps+1 values of the column that o selects, at times 0, step,
// ..., steps*step.
func Sample(name string, data []byte, o Options, step time.Duration, steps int) (values []float64, warnings []string, err error) {
	return nil, nil, fmt.Errorf("%s: this build cannot read time series", name)
}

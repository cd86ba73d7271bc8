package scenario

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"time"

	"sweep/internal/plant"
	"sweep/internal/plant/series"
)

// sample returns the signal at path at every step, or nil if it is at fault
// or the steps are not known.
func (b *builder) sample(path string, s SignalSpec) plant.Series {
	if !b.sound(path) {
		return nil
	}
	signal := plant.Signal{
		Offset: s.Offset,
		Ramp:   s.Ramp,
		Sine:   plant.Sine{Amplitude: s.Sine.Amplitude, Period: time.Duration(s.Sine.Period), Phase: s.Sine.Phase},
		Wander: plant.Wander{Std: s.Wander.Std, Time: time.Duration(s.Wander.Time), Seed: wanderSeed(b.spec.Seed, path)},
	}
	if s.FileSpec != nil {
		if signal.Recorded = b.recorded(path, *s.FileSpec); signal.Recorded == nil {
			return nil
		}
	}
	if b.steps == 0 && s.varies() {
		return nil
	}
	values := signal.Sample(time.Duration(b.spec.Step), b.steps)
	for t, x := range values {
		if !(math.Abs(x) <= MaxMagnitude) {
			b.fail(path, " reaches %g at %s, which is too large to compute with; keep it within ±%g", x, b.when(t), MaxMagnitude)
			return nil
		}
	}
	return values
}

// wanderSeed gives each signal a random stream of its own.
func wanderSeed(seed uint64, path string) [2]uint64 {
	sum := sha256.Sum256(fmt.Appendf(nil, "wander %d %s", seed, path))
	return [2]uint64{binary.LittleEndian.Uint64(sum[:]), binary.LittleEndian.Uint64(sum[8:])}
}

// recorded returns a file's column times its scale at every step, or nil.
func (b *builder) recorded(path string, f FileSpec) []float64 {
	data := b.input(child(path, "file"), f.File)
	if data == nil || b.steps == 0 {
		return nil
	}
	// Signals that differ only in scale share one reading, and one message.
	scale := f.Scale
	f.Scale = 1
	key, _ := json.Marshal(f) // text, integers and booleans cannot fail
	column, done := b.columns[string(key)]
	if !done {
		var warnings []string
		var err error
		column, warnings, err = series.Sample(f.File, data, f.options(), time.Duration(b.spec.Step), b.steps)
		if err != nil {
			b.fail(path, ": %v", err)
			column = nil
		}
		for _, warning := range warnings {
			b.warn(path, ": %s", warning)
		}
		b.columns[string(key)] = column
	}
	if scale == 1 {
		return column
	}
	column = slices.Clone(column)
	for t := range column {
		column[t] *= scale
	}
	return column
}

func (f FileSpec) options() series.Options {
	start := f.Start
	if d, err := parseDuration(start); err == nil {
		start = d.String() // so that "1.5d" means here what it does elsewhere
	}
	return series.Options{
		Column: f.Column.Name, ColumnNumber: f.Column.Number,
		TimeColumn: f.TimeColumn.Name, TimeColumnNumber: f.TimeColumn.Number,
		Every: time.Duration(f.Every), Start: start, Hold: f.Hold, Repeat: f.Repeat,
		Where: f.Where, MaxGap: time.Duration(f.MaxGap),
		DateOrder: f.DateOrder, Decimal: f.Decimal, TimeUnit: f.TimeUnit, TimeZone: f.TimeZone,
		Duplicates: f.Duplicates, Sort: f.Sort, Separator: f.Separator,
	}
}

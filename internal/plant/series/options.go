package series

import "time"

// Options says how to read a file. Each field is a key of a scenario's signal
// table, and error messages call it by that key. The zero value detects
// everything that the file leaves no doubt about.
type Options struct {
	// Column (key column) names the values, in any case; ColumnNumber gives
	// their position from 1. Both may be left out if only one column can be meant.
	Column       string
	ColumnNumber int
	// TimeColumn and TimeColumnNumber (key time_column) do the same for the
	// times. A date column is joined with the clock column beside it.
	TimeColumn       string
	TimeColumnNumber int
	// Every (key every) spaces the rows evenly; times in the file are ignored.
	Every time.Duration
	// Start (key start) is where the run starts: a duration after the first
	// row, or a time, in ISO form or as the file writes it.
	Start string
	// Hold (key hold) keeps each value until the next row instead of interpolating.
	Hold bool
	// Repeat (key repeat) returns to the first row one usual step after the last.
	Repeat bool
	// Where (key where) keeps the rows that have these values in these columns.
	Where map[string]string
	// MaxGap (key max_gap) is the longest time between two values that is
	// bridged. Zero means a default relative to the file's usual step.
	MaxGap time.Duration
	// DateOrder (key date_order) is "dmy", "mdy" or "ymd".
	DateOrder string
	// Decimal (key decimal) is "." or ",".
	Decimal string
	// TimeUnit (key time_unit) is "ms", "s", "m", "h" or "d", for times that
	// are plain numbers.
	TimeUnit string
	// TimeZone (key time_zone) is the IANA zone of times without a UTC offset.
	TimeZone string
	// Duplicates (key duplicates) is "first", "last" or "mean": the value to
	// use where rows share a time.
	Duplicates string
	// Sort (key sort) puts the rows in order of time first.
	Sort bool
	// Separator (key separator) is the character between fields; " " stands
	// for any run of blanks.
	Separator string
}

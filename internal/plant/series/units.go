package series

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// micros is a time or a duration in microseconds. Unlike time.Duration it spans
// any two dates, so a mistyped year cannot overflow it.
type micros int64

const (
	millisecond micros = 1000
	second             = 1000 * millisecond
	minute             = 60 * second
	hour               = 60 * minute
	day                = 24 * hour

	// farthest bounds every time, so that sums of a few of them are safe.
	farthest = 10_000 * 366 * day
)

func toMicros(d time.Duration) micros {
	return micros(d.Round(time.Microsecond) / time.Microsecond)
}

// String writes m as a scenario would: "1h30m", not "1h30m0s".
func (m micros) String() string {
	if m.abs() > math.MaxInt64/1000 {
		return fmt.Sprintf("%dh", m/hour)
	}
	s := (time.Duration(m) * time.Microsecond).String()
	if m != 0 && m%minute == 0 {
		s = strings.TrimSuffix(s, "0s")
	}
	if m != 0 && m%hour == 0 {
		s = strings.TrimSuffix(s, "0m")
	}
	return s
}

func (m micros) abs() micros { return max(m, -m) }

// scaled returns x units, if that is within range.
func scaled(x float64, unit float64) (micros, bool) {
	t := math.Round(x * unit)
	if !(math.Abs(t) <= float64(farthest)) {
		return 0, false
	}
	return micros(t), true
}

// parseDuration reads a Go duration, which may begin with whole days: "2d6h".
func parseDuration(s string) (micros, bool) {
	s = strings.ReplaceAll(s, " ", "")
	var whole micros
	if days, rest, ok := strings.Cut(s, "d"); ok {
		n, err := strconv.ParseUint(days, 10, 16)
		if err != nil {
			return 0, false
		}
		whole, s = micros(n)*day, "0s"+rest
	}
	d, err := time.ParseDuration(s)
	return whole + toMicros(d), err == nil
}

// quote quotes text from the file for a message, shortened if it is long.
func quote(s string) string {
	const most = 60
	if runes := []rune(s); len(runes) > most {
		s = string(runes[:most]) + "…"
	}
	return strconv.Quote(s)
}

// quoteAll lists the first few of items for a message.
func quoteAll(items []string) string {
	const most = 12
	var quoted []string
	for _, s := range items[:min(len(items), most)] {
		quoted = append(quoted, quote(s))
	}
	if len(items) > most {
		quoted = append(quoted, "…")
	}
	return strings.Join(quoted, ", ")
}

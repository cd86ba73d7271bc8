package report

import (
	"bytes"
	"encoding/csv"
	"io"
	"math"
	"strconv"
	"strings"

	"sweep/internal/human"
)

// sheet writes a CSV file of numbers. Formatting them is most of the cost of a
// short study, hence it appends to one buffer instead of using csv.Writer.
type sheet struct {
	w   io.Writer
	err error // the first write's that failed
}

// row writes one row of text.
func (s *sheet) row(fields ...string) {
	s.write(append(joinFields(fields), '\n'))
}

// block writes n rows, each of them key followed by the columns' values.
// A column that is too short is empty from there on.
func (s *sheet) block(key []string, n int, columns ...[]float64) {
	prefix := joinFields(key)
	if len(key) > 0 {
		prefix = append(prefix, ',')
	}
	// Limits and envelopes often stay constant, so a field is reused if the one above had its value.
	type field struct {
		bits       uint64
		start, end int
	}
	above := make([]field, len(columns))
	var line, previous []byte
	for i := 0; i < n && s.err == nil; i++ {
		line, previous = append(previous[:0], prefix...), line
		for j, column := range columns {
			v, start := at(column, i), len(line)
			if f := above[j]; i > 0 && f.bits == math.Float64bits(v) {
				line = append(line, previous[f.start:f.end]...)
			} else {
				line = appendNumber(line, v)
			}
			above[j] = field{math.Float64bits(v), start, len(line)}
			line = append(line, ',')
		}
		line[len(line)-1] = '\n'
		s.write(line)
	}
}

func (s *sheet) write(b []byte) {
	if s.err == nil {
		_, s.err = s.w.Write(b)
	}
}

func joinFields(fields []string) []byte {
	if !strings.ContainsAny(strings.Join(fields, ""), ",\"\r\n") {
		return []byte(strings.Join(fields, ","))
	}
	var b bytes.Buffer
	csv.NewWriter(&b).WriteAll([][]string{fields}) // a Buffer cannot fail
	return bytes.TrimSuffix(b.Bytes(), []byte("\n"))
}

func at(column []float64, i int) float64 {
	if i < len(column) {
		return column[i]
	}
	return math.NaN()
}

// appendNumber appends the shortest text that reads back as v, or nothing if v does not apply.
func appendNumber(b []byte, v float64) []byte {
	switch {
	case !human.Finite(v):
		return b
	case v != 0 && math.Abs(v) < 1<<53 && v == math.Trunc(v):
		return strconv.AppendInt(b, int64(v), 10)
	}
	return strconv.AppendFloat(b, v, 'g', -1, 64)
}

func formatNumber(v float64) string { return string(appendNumber(nil, v)) }

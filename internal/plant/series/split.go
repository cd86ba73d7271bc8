package series

import "strings"

// Two separators are special.
const (
	noSeparator = ""  // one column
	blanks      = " " // any run of spaces and tabs
)

// A position is where a row begins: a byte offset and a line counted from 1.
type position struct{ offset, line int }

// A splitter cuts text into rows of trimmed fields. Unlike encoding/csv it
// splits at runs of blanks, tells which fields were quoted, and does not let a
// stray quote in a title swallow the rows below.
type splitter struct {
	text      string
	separator string
	next      position

	// The current row. The slices are reused.
	at     position
	fields []string
	quoted []bool
}

// scan moves to the next row, and reports whether there is one.
func (s *splitter) scan() bool {
	if s.next.offset >= len(s.text) {
		return false
	}
	s.at, s.fields, s.quoted = s.next, s.fields[:0], s.quoted[:0]
	pos, end := s.at.offset, s.lineEnd(s.at.offset)
	for {
		pos = s.skipPadding(pos)
		field, after, quoted := s.quotedField(pos)
		if !quoted {
			after = pos + s.fieldLength(s.text[pos:end])
			field = unwrap(strings.TrimSpace(s.text[pos:after]))
		} else if after > end {
			s.next.line += strings.Count(s.text[end:after], "\n")
			end = s.lineEnd(after)
		}
		s.fields, s.quoted = append(s.fields, field), append(s.quoted, quoted)
		if after == end || s.separator == blanks && s.skipPadding(after) == end {
			break
		}
		pos = after + len(s.separator)
	}
	s.next = position{end + 1, s.next.line + 1}
	return true
}

// raw returns the current row as it is written.
func (s *splitter) raw() string { return s.text[s.at.offset : s.next.offset-1] }

func (s *splitter) lineEnd(pos int) int {
	if n := strings.IndexByte(s.text[pos:], '\n'); n >= 0 {
		return pos + n
	}
	return len(s.text)
}

func (s *splitter) skipPadding(pos int) int {
	for pos < len(s.text) && (s.text[pos] == ' ' || s.text[pos] == '\t' && s.separator != "\t") {
		pos++
	}
	return pos
}

// fieldLength returns the length of the unquoted field that begins rest.
func (s *splitter) fieldLength(rest string) int {
	n := -1
	switch s.separator {
	case noSeparator:
	case blanks:
		n = strings.IndexAny(rest, " \t")
	default:
		n = strings.Index(rest, s.separator)
	}
	if n < 0 {
		return len(rest)
	}
	return n
}

// quotedField reads a field in double quotes at pos, and returns the offset of
// the separator or line end after it. A quote that does not close at the end of
// a field within a few thousand bytes is ordinary text.
func (s *splitter) quotedField(pos int) (field string, after int, ok bool) {
	const longest = 4096
	if pos == len(s.text) || s.text[pos] != '"' {
		return "", 0, false
	}
	body := s.text[pos+1 : min(len(s.text), pos+longest)]
	n := 0
	for {
		k := strings.IndexByte(body[n:], '"')
		if k < 0 {
			return "", 0, false
		}
		if n += k; !strings.HasPrefix(body[n:], `""`) {
			break
		}
		n += 2
	}
	closed := pos + n + 2
	after = s.skipPadding(closed)
	switch rest := s.text[after:]; {
	case rest == "" || rest[0] == '\n':
	case s.separator == blanks && after > closed:
		after = closed
	case s.separator == noSeparator || !strings.HasPrefix(rest, s.separator):
		return "", 0, false
	}
	return strings.TrimSpace(strings.ReplaceAll(body[:n], `""`, `"`)), after, true
}

// unwrap removes the marks that keep a spreadsheet from reformatting a cell:
// ="text", 'text' and 'text.
func unwrap(field string) string {
	switch {
	case len(field) < 2:
	case field[0] == '\'':
		return strings.TrimSuffix(field[1:], "'")
	case field[0] == '=' && field[1] == '"':
		return strings.TrimSuffix(field[2:], `"`)
	}
	return field
}

// cell returns a row's field, or "" if the row has no such column.
func cell(fields []string, column int) string {
	if column < 0 || column >= len(fields) {
		return ""
	}
	return fields[column]
}

// usedWidth returns the number of fields up to the last that is not empty.
func usedWidth(fields []string) int {
	n := len(fields)
	for n > 0 && fields[n-1] == "" {
		n--
	}
	return n
}

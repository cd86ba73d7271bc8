package scenario

import (
	"strconv"
	"strings"
)

// maxPath limits the length of a key's path, and with it the depth of nesting.
// The TOML library's time and stack grow without limit on such files.
const maxPath = 500

// locator finds the line of each key, which the TOML library does not tell.
// It passes over any text, but its findings hold only for valid TOML.
type locator struct {
	rest   string         // the text not yet read
	line   int            // where rest begins
	lines  map[string]int // by path; a list's element only if it starts a later line
	counts map[string]int // how many [[tables]] each path has so far

	// repeats lists the keys that are set again. The library lets a list or a
	// dotted key be set twice, and drops one of the values.
	repeats []place
	tooDeep int // the line of a path beyond maxPath, or 0
}

// place is where a key is written.
type place struct {
	path string
	line int
}

func locate(text string) *locator {
	l := &locator{rest: text, line: 1, lines: map[string]int{}, counts: map[string]int{}}
	table := ""
	for l.more() {
		switch {
		case l.take("[["):
			list, _ := l.key("")
			table = item(list, l.counts[list])
			l.counts[list]++
			l.lines[table] = l.line
			l.take("]]")
		case l.take("["):
			table, _ = l.key("")
			if l.counts[table] > 0 {
				l.repeats = append(l.repeats, place{table, l.line})
			}
			l.lines[table] = l.line
			l.take("]")
		default:
			l.pair(table)
		}
	}
	return l
}

// more skips blanks and comments, and reports whether any text is left.
func (l *locator) more() bool {
	for l.rest != "" {
		switch l.rest[0] {
		case ' ', '\t', '\n':
			l.advance(1)
		case '#':
			l.token("\n")
		default:
			return true
		}
	}
	return false
}

func (l *locator) advance(n int) string {
	text := l.rest[:min(n, len(l.rest))]
	l.rest = l.rest[len(text):]
	l.line += strings.Count(text, "\n")
	return text
}

// take skips prefix if it comes next.
func (l *locator) take(prefix string) bool {
	found := l.more() && strings.HasPrefix(l.rest, prefix)
	if found {
		l.advance(len(prefix))
	}
	return found
}

// token reads a quoted string, or else at least one byte and on to one of stops.
func (l *locator) token(stops string) string {
	if l.rest == "" {
		return ""
	}
	mark := l.rest[:1]
	if mark != `"` && mark != "'" {
		if n := strings.IndexAny(l.rest[1:], stops); n >= 0 {
			return l.advance(n + 1)
		}
		return l.advance(len(l.rest))
	}
	end := mark
	if triple := mark + mark + mark; strings.HasPrefix(l.rest, triple) {
		end = triple
	}
	n := len(end)
	for ; n < len(l.rest) && !strings.HasPrefix(l.rest[n:], end); n++ {
		if mark == `"` && l.rest[n] == '\\' {
			n++
		}
	}
	// Quotes just before the closing three belong to the string.
	for n += len(end); len(end) > 1 && n < len(l.rest) && l.rest[n] == mark[0]; {
		n++
	}
	return l.advance(n)
}

// key reads a dotted key within table, and reports whether it has been met before.
func (l *locator) key(table string) (path string, known bool) {
	for path = table; l.more() && l.fits(path); {
		name := l.token(" \t\n.=]")
		if name[0] == '\'' {
			name = strings.TrimSuffix(name[1:], "'")
		} else if plain, err := strconv.Unquote(name); err == nil {
			name = plain
		}
		path = child(path, name)
		if _, known = l.lines[path]; !known {
			l.lines[path] = l.line
		}
		if !l.take(".") {
			break
		}
		if n := l.counts[path]; n > 0 {
			path = item(path, n-1)
		}
	}
	return path, known
}

// fits ends the reading if path is too long.
func (l *locator) fits(path string) bool {
	if len(path) > maxPath {
		l.tooDeep, l.rest = l.line, ""
	}
	return l.tooDeep == 0
}

func (l *locator) pair(table string) {
	path, known := l.key(table)
	if known {
		l.repeats = append(l.repeats, place{path, l.line})
	}
	l.take("=")
	l.value(path)
}

func (l *locator) value(path string) {
	switch {
	case !l.fits(path):
	case l.take("["):
		for i, first := 0, l.line; l.more() && !l.take("]"); i++ {
			element := item(path, i)
			if l.line != first {
				l.lines[element] = l.line
			}
			l.value(element)
			l.take(",")
		}
	case l.take("{"):
		for l.more() && !l.take("}") {
			l.pair(path)
			l.take(",")
		}
	default:
		l.token(",]}#\n")
	}
}

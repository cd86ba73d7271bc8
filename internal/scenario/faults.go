package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"sweep/internal/human"
)

// maxListed is the most faults that one error spells out.
const maxListed = 50

// findings collects what is wrong with a scenario. It remembers the keys at
// fault, so that one mistake is not reported again through what depends on it.
type findings struct {
	file     string
	lines    map[string]int // by path
	faults   []fault
	warnings []string
	faulty   map[string]bool // the paths at fault
	tainted  map[string]bool // those, and every table or list that holds one
}

// fault is a message and its line, which is 0 for a flag or a missing table.
type fault struct {
	line int
	text string
}

func newFindings(file string, lines map[string]int) *findings {
	return &findings{file: file, lines: lines, faulty: map[string]bool{}, tainted: map[string]bool{}}
}

// at returns a message that begins with the file and the line of path, or of
// the nearest table around it.
func (f *findings) at(path, message string) fault {
	for ; path != ""; path = parent(path) {
		if line, ok := f.lines[path]; ok {
			return fault{line, fmt.Sprintf("%s:%d: %s", f.file, line, message)}
		}
	}
	return fault{0, f.file + ": " + message}
}

// add records a fault, unless one is known at path or around it.
func (f *findings) add(path string, fault fault) {
	if !f.excused(path) {
		f.faults = append(f.faults, fault)
		f.condemn(path)
	}
}

// fail records a fault whose message follows the key's path.
func (f *findings) fail(path, format string, args ...any) {
	f.add(path, f.at(path, path+fmt.Sprintf(format, args...)))
}

// warn records a warning whose message follows the key's path.
func (f *findings) warn(path, format string, args ...any) {
	f.warnings = append(f.warnings, f.at(path, path+fmt.Sprintf(format, args...)).text)
}

// condemn marks path as being at fault, without a message.
func (f *findings) condemn(path string) {
	f.faulty[path] = true
	for ; path != ""; path = parent(path) {
		f.tainted[path] = true
	}
}

// excused reports whether path, or a table or list around it, is at fault.
func (f *findings) excused(path string) bool {
	for ; path != ""; path = parent(path) {
		if f.faulty[path] {
			return true
		}
	}
	return false
}

// sound reports whether the values at these paths, and all within them, can be relied on.
func (f *findings) sound(paths ...string) bool {
	return !slices.ContainsFunc(paths, func(path string) bool { return f.tainted[path] || f.excused(path) })
}

// err returns the faults, one to a line in the file's order, or nil.
func (f *findings) err() error {
	if len(f.faults) == 0 {
		return nil
	}
	slices.SortStableFunc(f.faults, func(a, b fault) int { return cmp.Compare(a.line, b.line) })
	var lines []string
	for _, fault := range f.faults[:min(len(f.faults), maxListed)] {
		lines = append(lines, fault.text)
	}
	if more := len(f.faults) - maxListed; more > 0 {
		lines = append(lines, fmt.Sprintf("%s: and %s", f.file, human.Count(more, "more fault")))
	}
	return errors.New(strings.Join(lines, "\n"))
}

// shorten cuts text that would drown a message.
func shorten(text string) string {
	const most = 80
	if short := fmt.Sprintf("%.*s", most, text); short != text {
		return short + "…"
	}
	return text
}

package scenario

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/BurntSushi/toml"

	"sweep/internal/plant/textfile"
)

// parseTOML returns the top of a scenario file as generic values.
func parseTOML(name string, data []byte) (value, error) {
	if len(data) > MaxScenarioBytes {
		return value{}, fmt.Errorf("%s: %w", name, tooLarge(MaxScenarioBytes))
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return value{}, fmt.Errorf("%s: not a scenario in TOML: %w", name, err)
	}
	found := locate(text)
	var top map[string]any
	if found.tooDeep > 0 {
		// What looks like deep nesting may be the wake of an earlier slip.
		before := strings.SplitAfterN(text, "\n", found.tooDeep)
		text = text[:len(text)-len(before[len(before)-1])]
	}
	if _, err := toml.Decode(text, &top); err != nil {
		return value{}, syntaxError(name, text, err)
	}
	if found.tooDeep > 0 {
		return value{}, fmt.Errorf("%s:%d: a key this long or this deeply nested has no place in a scenario; sweep -init FILE writes a valid one", name, found.tooDeep)
	}
	if len(top) == 0 {
		return value{}, fmt.Errorf("%s: the scenario is empty; sweep -init FILE writes one to start from", name)
	}
	f := newFindings(name, found.lines)
	for _, again := range found.repeats {
		f.add(again.path, fault{again.line, fmt.Sprintf("%s:%d: %s is set twice; keep one", name, again.line, again.path)})
	}
	// Nothing tells one legacy code page from another; UTF-16 and UTF-32 have zero bytes.
	if at := strings.IndexFunc(text, isNotASCII); at >= 0 && !utf8.Valid(data) && !slices.Contains(data, 0) {
		number, line := lineAround(text, at)
		f.warnings = append(f.warnings, fmt.Sprintf("%s:%d: the file is not UTF-8 and was read as Windows-1252; if this line looks wrong, save it as UTF-8: %s",
			name, number, visible(shorten(line))))
	}
	return value{findings: f, raw: top}, nil
}

func isNotASCII(r rune) bool { return r > unicode.MaxASCII }

// lineAround returns the number and the trimmed text of the line that holds a byte.
func lineAround(text string, at int) (number int, line string) {
	start := strings.LastIndexByte(text[:min(max(at, 0), len(text))], '\n') + 1
	line, _, _ = strings.Cut(text[start:], "\n")
	return 1 + strings.Count(text[:start], "\n"), strings.Trim(line, " \t")
}

// slips pairs the look of a line that is not TOML with the remedy. The first match counts.
var slips = []struct {
	pattern *regexp.Regexp
	remedy  string
}{
	{regexp.MustCompile(`[“”„‘’]`), `use straight quotes, "like these"`},
	{regexp.MustCompile(`[−–]\d`), `write the minus sign as a plain "-"`},
	{regexp.MustCompile(`[\p{Cf}\x{a0}\x{2000}-\x{200a}\x{202f}\x{3000}]`), "the line holds an invisible character or a special space; type it again"},
	{regexp.MustCompile(`"[^"]*\\`), "write a path with / or in single quotes"},
	{regexp.MustCompile(`^(function|mpc\.)`), "this looks like a MATPOWER case; name it in a scenario's plant.case"},
	{regexp.MustCompile("^```"), "remove the Markdown fence"},
	{regexp.MustCompile(`^(%|;|//)`), "a comment begins with #"},
	{regexp.MustCompile(`^[\w.]+\s*:`), "write key = value"},
	{regexp.MustCompile(`[=\[,]\s*[\d.]+ ?(d|h|m|min|s|ms)\b`), `put a duration in quotes, such as "12h"`},
	{regexp.MustCompile(`^[\w.]+\s*=\s*-?\d+,\d+\s*(#|$)`), "write a number with a decimal point and no commas, or a list in square brackets"},
	{regexp.MustCompile(`^[\w.]+\s*=\s*[-\d."][^\[{#]*,`), "put a list in square brackets, such as [1, 0.5]"},
	{regexp.MustCompile(`[=\[,]\s*-?(\.\d|\d+\.(\D|$))`), "write a digit on both sides of the point, such as 0.5"},
	{regexp.MustCompile(`\[[^"#]*\d(\s+-?\d|\s*;)`), "separate numbers with commas and give each row its brackets, such as [[1, 0], [0, 1]]"},
	{regexp.MustCompile(`=\s*(True|False|TRUE|FALSE)\b`), "write true or false in lower case"},
	{regexp.MustCompile(`^[\w.]+\s*=\s*-?[\d.]+\s*(%|[kM]?W)`), "write a plain number: power in kW, a probability from 0 to 1"},
	{regexp.MustCompile(`=\s*\[?\s*\pL`), "put text in quotes"},
}

// syntaxError gives the library's complaint with the line's text and, for a common slip, the remedy.
func syntaxError(name, text string, err error) error {
	parse, ok := errors.AsType[toml.ParseError](err)
	if !ok {
		return fmt.Errorf("%s: %w", name, err)
	}
	// The library's line is one too far where it stumbles on the end of a line.
	number, line := lineAround(text, parse.Position.Start)

	message := parse.Message
	switch {
	case strings.Contains(message, "has already been defined"), strings.Contains(message, "was already created"):
		message += " Set each key and open each [table] once; only [[der]], [[load]] and [[pcc]] repeat"
	case strings.Contains(message, "out of range"):
		message = "the number is too large; check its digits"
	default:
		for _, slip := range slips {
			if slip.pattern.MatchString(line) {
				message = slip.remedy
				break
			}
		}
	}
	return fmt.Errorf("%s:%d: %s: not valid TOML: %s", name, number, visible(shorten(line)), visible(fmt.Sprintf("%.200s", message)))
}

// visible replaces the characters that a terminal would hide or obey.
func visible(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) || r == '\t' {
			return r
		}
		return unicode.ReplacementChar
	}, text)
}

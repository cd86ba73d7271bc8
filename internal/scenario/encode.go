package scenario

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/BurntSushi/toml"
)

// TOML returns a scenario file that gives the same study. Its paths are as the
// original wrote them, so it belongs in the same folder.
//
// The TOML library's encoder is not used because it cannot write a signal on one line.
func (s Spec) TOML() string {
	var text strings.Builder
	writeTable(&text, "", reflect.ValueOf(s))
	return text.String()
}

// entry is a key and its value.
type entry struct {
	key   string
	value reflect.Value
}

// entries returns the fields of a struct that its JSON would have.
func entries(table reflect.Value) []entry {
	var list []entry
	for field, v := range table.Fields() {
		key, option, _ := strings.Cut(field.Tag.Get("json"), ",")
		switch {
		case v.IsZero() && (option != "" || field.Anonymous):
		case field.Anonymous:
			list = append(list, entries(v.Elem())...)
		default:
			list = append(list, entry{key, reflect.Indirect(v)})
		}
	}
	return list
}

// writeTable writes the keys of a struct, in which tables follow plain values.
func writeTable(text *strings.Builder, path string, table reflect.Value) {
	isTable := func(t reflect.Type) bool { return t.Kind() == reflect.Struct && t != reflect.TypeFor[SignalSpec]() }
	for _, e := range entries(table) {
		switch t, key := e.value.Type(), child(path, e.key); {
		case isTable(t):
			fmt.Fprintf(text, "\n[%s]\n", key)
			writeTable(text, key, e.value)
		case t.Kind() == reflect.Slice && isTable(t.Elem()):
			for _, item := range e.value.Seq2() {
				fmt.Fprintf(text, "\n[[%s]]\n", key)
				writeTable(text, key, item)
			}
		default:
			fmt.Fprintf(text, "%s = %s\n", e.key, inline(e.value))
		}
	}
}

// inline returns a value as it stands to the right of an equals sign.
func inline(v reflect.Value) string {
	var parts []string
	switch x := v.Interface().(type) {
	case float64:
		return formatNumber(x)
	case Duration:
		return quote(x.String())
	case Column:
		if x.Name != "" {
			return quote(x.Name)
		}
		return strconv.Itoa(x.Number)
	case SignalSpec:
		if x == (SignalSpec{Offset: x.Offset}) {
			return formatNumber(x.Offset)
		}
	case map[string]string:
		for _, key := range slices.Sorted(maps.Keys(x)) {
			parts = append(parts, quote(key)+" = "+quote(x[key]))
		}
		return "{ " + strings.Join(parts, ", ") + " }"
	}
	switch v.Kind() {
	case reflect.String:
		return quote(v.String())
	case reflect.Struct:
		for _, e := range entries(v) {
			parts = append(parts, e.key+" = "+inline(e.value))
		}
		return "{ " + strings.Join(parts, ", ") + " }"
	case reflect.Slice, reflect.Array:
		for _, item := range v.Seq2() {
			parts = append(parts, inline(item))
		}
		if v.Type().Elem().Kind() == reflect.Slice {
			return "[\n  " + strings.Join(parts, ",\n  ") + ",\n]"
		}
		return "[" + strings.Join(parts, ", ") + "]"
	}
	return fmt.Sprint(v.Interface())
}

// formatNumber returns the shortest text that reads back as x.
func formatNumber(x float64) string {
	text := strconv.FormatFloat(x, 'g', -1, 64)
	if plain := strconv.FormatFloat(x, 'f', -1, 64); len(plain) <= len(text)+4 {
		return plain
	}
	return text
}

// quote returns s as a TOML string in which every character is visible.
func quote(s string) string {
	var text strings.Builder
	text.WriteByte('"')
	for _, r := range s {
		switch i := strings.IndexRune("\"\\\n\t", r); {
		case i >= 0:
			text.WriteString(`\` + `"\nt`[i:i+1])
		case unicode.IsPrint(r):
			text.WriteRune(r)
		case r <= 0xffff:
			fmt.Fprintf(&text, `\u%04X`, r)
		default:
			fmt.Fprintf(&text, `\U%08X`, r)
		}
	}
	text.WriteByte('"')
	return text.String()
}

// child returns the path of a key in the table at path, which is "" for the top.
func child(path, key string) string {
	if (toml.Key{key}).String() != key {
		key = quote(key)
	}
	if path == "" {
		return key
	}
	return path + "." + key
}

// item returns the path of the list's element i. Paths count from 1, as the result files do.
func item(path string, i int) string { return path + "[" + strconv.Itoa(i+1) + "]" }

// parent returns the path of the table or list that holds path.
func parent(path string) string { return path[:max(strings.LastIndexAny(path, ".["), 0)] }

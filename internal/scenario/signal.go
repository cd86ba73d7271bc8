package scenario

import (
	"maps"
	"math"
	"slices"
	"strings"
	"time"
	"unicode"
)

// decodeSignal decodes a number, or a table of parts.
func decodeSignal(v value) SignalSpec {
	switch raw := v.raw.(type) {
	case nil, int64, float64:
		return SignalSpec{Offset: v.number()}
	case map[string]any:
		if len(raw) == 0 {
			v.refuse("the table is empty; give a number, or parts such as { offset = 30, ramp = 2 }")
		}
	default:
		v.notNumber(`a number, or a table such as { offset = 30, ramp = 2 } or { file = "load.csv" }`)
	}
	v.table(signalKeys)
	s := SignalSpec{Offset: v.get("offset").number(), Ramp: v.get("ramp").number()}
	if sine := v.get("sine").table(keysOf[SineSpec]()); sine.given() {
		s.Sine = SineSpec{
			Amplitude: sine.get("amplitude").required("5").number(),
			Period:    sine.get("period").required(`"12h"`).duration(),
			Phase:     sine.get("phase").number(),
		}
	}
	if wander := v.get("wander").table(keysOf[WanderSpec]()); wander.given() {
		s.Wander = WanderSpec{
			Std:  wander.get("std").required("0.5").nonNegative(),
			Time: wander.get("time").required(`"1h"`).duration(),
		}
	}
	if v.get("file").given() {
		s.FileSpec = decodeFile(v)
	} else if !v.excused(child(v.path, "file")) {
		for _, key := range fileKeys {
			if option := v.get(key); option.given() {
				option.refuse(`applies only to a file; add one, such as file = "load.csv", or remove %s`, key)
			}
		}
	}
	return s
}

func decodeFile(v value) *FileSpec {
	return &FileSpec{
		File:       v.get("file").fileName(),
		Scale:      v.get("scale").or(1.0).number(),
		Column:     decodeColumn(v.get("column")),
		TimeColumn: decodeColumn(v.get("time_column")),
		Every:      v.get("every").duration(),
		Start:      decodeStart(v.get("start")),
		Hold:       v.get("hold").boolean(),
		Repeat:     v.get("repeat").boolean(),
		Where:      decodeWhere(v.get("where")),
		MaxGap:     v.get("max_gap").duration(),
		DateOrder:  v.get("date_order").choice("dmy", "mdy", "ymd"),
		Decimal:    v.get("decimal").choice(".", ","),
		TimeUnit:   v.get("time_unit").choice("ms", "s", "m", "h", "d"),
		TimeZone:   v.get("time_zone").word(),
		Duplicates: v.get("duplicates").choice("first", "last", "mean"),
		Sort:       v.get("sort").boolean(),
		Separator:  v.get("separator").word(),
	}
}

// fileName returns a path. In "data\new.csv", TOML reads \n as a line break.
func (v value) fileName() string {
	path := v.word()
	if strings.ContainsFunc(path, unicode.IsControl) {
		v.refuse("holds a control character, which a backslash can make; write the path with / or in single quotes")
	}
	return path
}

func decodeColumn(v value) Column {
	switch v.raw.(type) {
	case nil, string:
		return Column{Name: v.word()}
	case int64, float64:
		return Column{Number: v.count(math.MaxInt32)}
	}
	v.refuse("must be one column's name in quotes, or its position from 1")
	return Column{}
}

func decodeStart(v value) string {
	switch raw := v.raw.(type) {
	case nil, string:
		return v.word()
	case time.Time:
		return formatTime(raw)
	}
	v.refuse(`must be a duration after the first row, such as "6h", or a time, such as "2024-06-01 06:00"`)
	return ""
}

func decodeWhere(v value) map[string]string {
	table, ok := v.raw.(map[string]any)
	if !ok && v.given() {
		v.refuse(`must be a table of columns and their values, such as { meter = "A12" }`)
	}
	if len(table) == 0 {
		return nil
	}
	where := map[string]string{}
	for _, column := range slices.Sorted(maps.Keys(table)) {
		if cell := v.get(column); isInteger(cell.raw) {
			where[column] = cell.String()
		} else {
			where[column] = cell.text()
		}
	}
	return where
}

func isInteger(raw any) bool {
	_, ok := raw.(int64)
	return ok
}

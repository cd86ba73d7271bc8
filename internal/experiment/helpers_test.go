package experiment

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"sweep/internal/scenario"
)

func load(t testing.TB, ref string, o scenario.Overrides) *Experiment {
	t.Helper()
	study, err := scenario.Load(ref, o)
	return prepare(t, study, err)
}

// edit loads a scenario file with some of its text replaced: old, new, old, new…
func edit(t testing.TB, path string, o scenario.Overrides, changes ...string) *Experiment {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for i := 0; i < len(changes); i += 2 {
		if !strings.Contains(string(text), changes[i]) {
			t.Fatalf("%s lacks %q", path, changes[i])
		}
	}
	read := func(name string) ([]byte, error) { return os.ReadFile(shipped + name) }
	study, err := scenario.Parse("edited.toml", []byte(strings.NewReplacer(changes...).Replace(string(text))), read, o)
	return prepare(t, study, err)
}

const shipped = "../../scenarios/"

func prepare(t testing.TB, study *scenario.Study, err error) *Experiment {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	e, err := New(t.Context(), study)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func run(t testing.TB, e *Experiment) *Results {
	t.Helper()
	r, err := e.Run(t.Context(), Options{Workers: 2})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func wantPass(t testing.TB, r *Results) {
	t.Helper()
	for _, c := range r.Cells {
		if c.Verdict != Pass {
			t.Errorf("%v: %s %+v", c.Cell, c.Verdict, c.Failures)
		}
	}
}

// wantSame demands equal bits, as %v prints them.
func wantSame[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("%s differs:\n%.2000s", what, cmp.Diff(want, got, cmpopts.EquateNaNs()))
	}
}

// readTable returns a CSV file's rows by column name. An empty field is NaN.
func readTable(t *testing.T, path string) (rows []map[string]float64) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || len(records) < 2 {
		t.Fatal(path, err)
	}
	for _, record := range records[1:] {
		row := map[string]float64{}
		for i, field := range record {
			if row[records[0][i]], err = strconv.ParseFloat(field, 64); err != nil {
				row[records[0][i]] = math.NaN()
			}
		}
		rows = append(rows, row)
	}
	return rows
}

// steps returns a trial's trace.
func steps(t *testing.T, e *Experiment, cell scenario.Cell, trial int) (trace []TraceStep) {
	t.Helper()
	failures, err := e.Trace(t.Context(), cell, trial, func(s *TraceStep) error {
		step := *s
		step.X, step.Output = append([]float64(nil), s.X...), append([]float64(nil), s.Output...)
		trace = append(trace, step)
		return nil
	})
	if err != nil || len(failures) > 0 {
		t.Fatal(err, failures)
	}
	return trace
}

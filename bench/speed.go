//go:build unix

package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"text/tabwriter"
)

func speed(b *bench, w *tabwriter.Writer) error {
	limit := filepath.Join(b.dir, "limit")
	if _, _, err := execute("gcc", "-O3", "-march=native", "-ffast-math", "bench/baselines/limit.c", "-lmvec", "-lm", "-o", limit); err != nil {
		return err
	}
	python, err := findNumPy()
	if err != nil {
		return err
	}
	fitted := strings.NewReplacer("length_scale = 100\n", "", "signal_std = 3000\n", "").Replace(b.scenario)

	c, numpy, one := b.baseline(limit), b.baseline(python, "bench/baselines/baseline.py", "gp", "256"), b.sweep(b.scenario)
	long := b.sweep(b.scenario, "-trials", "32768")
	rows := []struct {
		name          string
		entry, versus *entry
		against       string
		target        float64 // the least speed-up
	}{
		{"limit.c", c, nil, "", 0},
		{"baseline.py gp", numpy, nil, "", 0},
		{"exact, one cell", one, c, "limit.c", 1 / 1.5},
		{"two workers", b.sweep(b.scenario, "-workers", "2"), one, "one worker", 1.8},
		{"two separate runs at once", b.together(one), one, "one worker", 0},
		{"exact, 32,768 trials", long, nil, "", 0},
		{"two workers on those", b.sweep(b.scenario, "-trials", "32768", "-workers", "2"), long, "one worker", 1.8},
		{"exact, 12 cells", b.sweep(b.scenario, "-p", "0.5,0.75,0.9,1", "-alpha", "0.5,0.3,0.1"), c, "limit.c", 1},
		{"gp, fixed", b.sweep(b.scenario, "-learner", "gp"), numpy, "baseline.py", 10},
		{"gp, fitted", b.sweep(fitted, "-learner", "gp", "-trials", "2048"), numpy, "baseline.py", 3},
		{"nn", b.sweep(b.scenario, "-learner", "nn", "-trials", "2048"), numpy, "baseline.py", 3},
	}
	if err := b.measure(); err != nil {
		return err
	}
	fmt.Fprintln(w, "work\tns per trial-step\tsteady error\tspeed\ttarget")
	for _, r := range rows {
		fmt.Fprintf(w, "%s\t%.1f\t%.4f\t", r.name, r.entry.nanos, r.entry.steady)
		var speed, target string
		if r.versus != nil {
			ratio := r.versus.nanos / r.entry.nanos
			if speed = fmt.Sprintf("%.2f× %s", ratio, r.against); r.target > 0 {
				target = fmt.Sprintf("%.2f×, %s", r.target, map[bool]string{true: "met", false: "MISSED"}[ratio >= r.target])
			}
		}
		fmt.Fprintf(w, "%s\t%s\n", speed, target)
	}
	return nil
}

func findNumPy() (string, error) {
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if _, _, err := execute(python, "-c", "import numpy"); err == nil {
			return python, nil
		}
	}
	return "", errors.New("no python3 with NumPy: on Debian, install python3-numpy")
}

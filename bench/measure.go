//go:build unix

package main

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"time"

	"sweep/internal/report"
)

// bench is a set of programs that take turns.
type bench struct {
	dir      string
	scenario string // the text of bench.toml
	entries  []*entry
}

// entry is one program, and its best round.
type entry struct {
	once func() (measurement, error)
	measurement
}

type measurement struct {
	nanos     float64 // per step of one trial of one cell
	steady    float64 // the first cell's steady mean error
	megabytes float64 // peak resident memory
}

func (b *bench) add(once func() (measurement, error)) *entry {
	e := &entry{once, measurement{nanos: math.Inf(1)}}
	b.entries = append(b.entries, e)
	return e
}

func (b *bench) measure() error {
	for range *rounds {
		for _, e := range b.entries {
			m, err := e.once()
			if err != nil {
				return err
			}
			if m.nanos < e.nanos {
				e.measurement = m
			}
		}
	}
	return nil
}

// baseline adds a program that prints its own time, without start-up, and its steady error.
func (b *bench) baseline(program string, args ...string) *entry {
	return b.add(func() (m measurement, err error) {
		out, _, err := execute(program, args...)
		if err == nil {
			_, err = fmt.Sscan(out, &m.nanos, &m.steady)
		}
		return m, err
	})
}

// sweep adds a whole run of sweep without figures, on one worker unless flags say otherwise.
func (b *bench) sweep(scenario string, flags ...string) *entry {
	return b.add(func() (m measurement, err error) {
		path, out := filepath.Join(b.dir, "bench.toml"), filepath.Join(b.dir, "out")
		if err := os.WriteFile(path, []byte(scenario), 0o666); err != nil {
			return m, err
		}
		defer os.RemoveAll(out)
		began := time.Now()
		_, megabytes, err := execute(*sweepPath, append([]string{"-scenario", path, "-out", out, "-format", "none", "-workers", "1"}, flags...)...)
		elapsed := time.Since(began)
		if err != nil {
			return m, err
		}
		r, err := report.Load(out)
		if err != nil {
			return m, err
		}
		return measurement{float64(elapsed) / float64(len(r.Cells)*r.Trials*r.Steps), r.Cells[0].Summary.SteadyMean, megabytes}, nil
	})
}

func execute(program string, args ...string) (stdout string, megabytes float64, err error) {
	var stderr strings.Builder
	cmd := exec.Command(program, args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "OPENBLAS_NUM_THREADS=1"), &stderr
	out, err := cmd.Output()
	if err != nil {
		return "", 0, fmt.Errorf("%s: %w\n%s", program, err, &stderr)
	}
	megabytes = float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1e6
	if runtime.GOOS != "darwin" { // which alone counts bytes
		megabytes *= 1024
	}
	return string(out), megabytes, nil
}

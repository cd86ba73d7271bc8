// Package scenario turns a TOML file into a validated study.
//
// A scenario is checked whole before anything runs, and every fault is
// reported at once, each with its file, key, value and remedy.
package scenario

import (
	"fmt"
	"time"

	"sweep/internal/algo"
	"sweep/internal/learn"
)

// Study is a scenario that is ready to run.
type Study struct {
	// Source finds the scenario again: the path as given, or a built-in's name.
	Source string
	// Spec is the scenario with its defaults and the flags' overrides filled in.
	Spec Spec
	// Inputs lists the case and series files that the scenario reads.
	Inputs []Input
	// Warnings are for the user: bridged gaps and the like.
	Warnings []string

	Name   string
	Seed   uint64
	Trials int
	Delta  float64 // δ, in (0, 0.5]

	// Cells is the product of the swept lists: learner outermost, then p, α and θ.
	Cells    []Cell
	Problem  *algo.Problem
	Noise    Noise
	Learning Learning
}

// Input identifies a file that a scenario reads.
type Input struct {
	Path   string `json:"path"` // as the scenario writes it
	SHA256 string `json:"sha256"`
}

// Cell is one combination of the swept parameters.
type Cell struct {
	Learner string  `json:"learner"`
	P       float64 `json:"p"`     // the chance that a reading arrives, in (0, 1]
	Alpha   float64 `json:"alpha"` // the step size α, positive
	Theta   float64 `json:"theta"` // the injected noise's tail θ, in (0, 5]
}

func (c Cell) String() string {
	return fmt.Sprintf("learner=%s p=%v alpha=%v theta=%v", c.Learner, c.P, c.Alpha, c.Theta)
}

// Noise is what corrupts the gradient, apart from the learner.
type Noise struct {
	Measurement float64   // σ_y
	Gradient    float64   // σ_g
	Bias        []float64 // one per DER
	// Outage is the mean length of a gap in the readings, in steps. It is 0 for
	// independent losses, and otherwise at least max(1, (1−p)/p) for every p < 1.
	Outage float64
}

// Learning says when the owners are asked for their costs, and what is done with the answers.
type Learning struct {
	learn.Config
	Initial  int           // evaluations for a new model, at least 1
	Every    time.Duration // time between later ones; at least the step where a cell learns a model
	OnSwitch Policy
}

// Policy is what a learner does when preferences switch.
type Policy string

const (
	Recall Policy = "recall" // keep one model per regime
	Reset  Policy = "reset"  // start a new model
	Keep   Policy = "keep"   // carry on, untold
)

package powerflow

import (
	"errors"
	"fmt"
	"math/cmplx"
	"slices"

	"sweep/internal/plant/matpower"
)

// A Meter reads the real power that enters, at bus From, the branches in
// service between From and To, whichever way round the file lists them. The
// zero Meter reads all that the generators on reference buses supply.
type Meter struct{ From, To int }

// A Layout places devices on a case, by the file's bus numbers. A bus of any
// type may carry any number of them.
type Layout struct {
	DERBuses, LoadBuses []int
	Meters              []Meter
}

// A LayoutError is an entry of a Layout that does not fit the case.
type LayoutError struct {
	Kind  string // "der", "load" or "pcc"
	Index int    // in that kind's list, from 0
	Err   error
}

func (e *LayoutError) Error() string { return fmt.Sprintf("%s %d: %v", e.Kind, e.Index+1, e.Err) }
func (e *LayoutError) Unwrap() error { return e.Err }

// A placement is a Layout in the network's own indices.
type placement struct {
	ders, loads []int
	meters      [][]terminal // none for the reference buses' supply
}

// A terminal is a metered end of a branch.
type terminal struct {
	branch   branch
	bus      int
	share    complex128 // of the series current that enters here
	charging complex128
}

// current is what the voltages v drive into the branch at this end.
func (t *terminal) current(v []complex128) complex128 {
	return t.share*t.branch.current(v) + t.charging*v[t.bus]
}

// place resolves a layout, reporting every entry that does not fit.
func (n *network) place(c *matpower.Case, l Layout) (placement, error) {
	var faults []error
	locate := func(kind string, numbers []int) []int {
		indices := make([]int, len(numbers))
		for k, number := range numbers {
			if err := n.checkBus(c, number); err != nil {
				faults = append(faults, &LayoutError{kind, k, err})
			}
			indices[k] = n.index[number]
		}
		return indices
	}
	p := placement{ders: locate("der", l.DERBuses), loads: locate("load", l.LoadBuses)}
	for k, m := range l.Meters {
		terminals, err := n.terminals(c, m)
		if err != nil {
			faults = append(faults, &LayoutError{"pcc", k, err})
		}
		p.meters = append(p.meters, terminals)
	}
	return p, errors.Join(faults...)
}

func (n *network) checkBus(c *matpower.Case, number int) error {
	if _, ok := n.index[number]; ok {
		return nil
	}
	lowest, highest := c.Buses[0].Number, c.Buses[0].Number
	for _, b := range c.Buses {
		if b.Number == number {
			return fmt.Errorf("bus %d is isolated (type 4, %s:%d); choose a connected bus", number, c.Name, b.Line)
		}
		lowest, highest = min(lowest, b.Number), max(highest, b.Number)
	}
	return fmt.Errorf("%s has no bus %d; use a number from the first column of mpc.bus, which runs from %d to %d", c.Name, number, lowest, highest)
}

func (n *network) terminals(c *matpower.Case, m Meter) ([]terminal, error) {
	if m == (Meter{}) {
		return nil, nil
	}
	for _, number := range []int{m.From, m.To} {
		if err := n.checkBus(c, number); err != nil {
			return nil, fmt.Errorf("no branch from bus %d to bus %d: %w", m.From, m.To, err)
		}
	}
	var found []terminal
	var others []int // the buses that From is joined to
	var open *matpower.Branch
	for k, row := range c.Branches {
		if row.From != m.From && row.To != m.From {
			continue
		}
		b, atFrom, atTo, live := n.model(row)
		end, far := terminal{b, b.from, cmplx.Conj(b.turns), atFrom}, row.To
		if row.From != m.From {
			end, far = terminal{b, b.to, -1, atTo}, row.From
		}
		switch {
		case far == m.To && live:
			found = append(found, end)
		case far == m.To:
			open = &c.Branches[k]
		case live:
			others = append(others, far)
		}
	}
	switch {
	case len(found) > 0:
		return found, nil
	case open != nil:
		return nil, fmt.Errorf("the branch from bus %d to bus %d is out of service (%s:%d); set its status to 1, or meter another", m.From, m.To, c.Name, open.Line)
	case len(others) == 0:
		return nil, fmt.Errorf("%s has no branch in service at bus %d; meter another", c.Name, m.From)
	}
	slices.Sort(others)
	return nil, fmt.Errorf("%s has no branch from bus %d to bus %d; the branches at bus %[2]d lead to %[4]s", c.Name, m.From, m.To, listBuses(slices.Compact(others)))
}

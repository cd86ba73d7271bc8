package scenario

import (
	"fmt"
	"math"
	"slices"

	"sweep/internal/human"
)

// decodeLayout decodes the plant and what is connected to it.
func (s *Spec) decodeLayout(top value) {
	v := top.get("plant").table(keysOf[PlantSpec]())
	s.Plant = PlantSpec{
		Case:  v.get("case").fileName(),
		Model: Model(v.get("model").or(string(Linear)).choice(string(Linear), string(AC))),
	}
	l := layout{grid: v.get("case").given(), matrices: v.get("G").given() && !v.get("case").given()}
	if scale := l.onGrid(v.get("load_scale")); scale.given() {
		s.Plant.LoadScale = new(decodeSignal(scale))
	}
	if s.Plant.Model == AC {
		l.onGrid(v.get("model"))
	}
	for i, der := range top.get("der").tables(MaxDERs, keysOf[DERSpec]()) {
		s.DER = append(s.DER, l.decodeDER(der, i))
	}
	for i, load := range top.get("load").tables(MaxLoads, keysOf[LoadSpec]()) {
		s.Load = append(s.Load, l.decodeLoad(load, i))
	}
	for i, pcc := range top.get("pcc").tables(MaxPCCs, keysOf[PCCSpec]()) {
		s.PCC = append(s.PCC, l.decodePCC(pcc, i))
	}
	if len(s.DER) == 0 {
		top.fail("der", " is missing; add a [[der]] table with min, max, curvature and preferred for each device")
	}

	switch {
	case l.grid:
		for _, key := range []string{"G", "H"} {
			if matrix := v.get(key); matrix.given() {
				matrix.refuse("plant.case is given too, and %s is computed from it; remove one of the two", key)
			}
		}
	case l.matrices:
		s.decodeMatrices(v)
	case !v.excused("plant.case"):
		v.fail("plant.G", ` is missing; under [plant], give a row for each PCC, such as G = [[1, 1]], or a MATPOWER file, such as case = "feeder.m"`)
	}
}

// layout says how the plant is given. If neither way, the keys that depend on it go unchecked.
type layout struct{ grid, matrices bool }

// onGrid refuses a key that only a case gives meaning to.
func (l layout) onGrid(v value) value {
	if l.matrices && v.given() {
		v.refuse("this needs a grid; give plant.case in place of G and H, or remove it")
	}
	return v
}

func (l layout) bus(table value) int {
	bus := l.onGrid(table.get("bus"))
	if l.grid {
		bus.required("2")
	}
	return busNumber(bus)
}

func busNumber(v value) int { return v.count(math.MaxInt32) }

// label returns the name in a table, or by default its kind and number.
func label(table value, kind string, i int) string {
	if name := table.get("name").text(); name != "" {
		return name
	}
	return defaultLabel(kind, i)
}

func defaultLabel(kind string, i int) string { return fmt.Sprint(kind, " ", i+1) }

func (l layout) decodeDER(v value, i int) DERSpec {
	der := DERSpec{
		Name:      label(v, "DER", i),
		Bus:       l.bus(v),
		Min:       decodeSignal(v.get("min").required("-10")),
		Max:       decodeSignal(v.get("max").required("10")),
		Curvature: listOf(v.get("curvature").required("0.5"), MaxSwitches+1, value.positive),
		Preferred: listOf(v.get("preferred").required("0"), MaxSwitches+1, value.number),
	}
	if start := v.get("start"); start.given() {
		der.Start = new(start.number())
	}
	return der
}

func (l layout) decodeLoad(v value, i int) LoadSpec {
	return LoadSpec{Name: label(v, "load", i), Bus: l.bus(v), Power: decodeSignal(v.get("power").required("30"))}
}

func (l layout) decodePCC(v value, i int) PCCSpec {
	pcc := PCCSpec{Name: label(v, "PCC", i), Reference: decodeSignal(v.get("reference").required("50"))}
	if branch := l.onGrid(v.get("branch")); branch.given() {
		if ends, _ := branch.raw.([]any); len(ends) != 2 {
			branch.refuse("must be two bus numbers, [from, to]; leave it out to meter all that the slack supplies")
		}
		copy(pcc.Branch[:], listOf(branch, 2, busNumber))
	}
	return pcc
}

// decodeMatrices decodes G and H, whose shapes must fit the tables decoded before.
func (s *Spec) decodeMatrices(plant value) {
	if len(s.PCC) == 0 {
		plant.fail("pcc", " is missing; add a [[pcc]] table with a reference for each row of plant.G")
	}
	s.Plant.G = decodeMatrix(plant.get("G"), len(s.PCC), len(s.DER), "[[der]] table", MaxDERs)
	switch h := plant.get("H"); {
	case len(s.Load) > 0 && !h.given():
		h.fail(h.path, " is missing; the scenario has %s, so add H under [plant], with a row for each PCC and a column for each load",
			human.Count(len(s.Load), "[[load]] table"))
	case len(s.Load) > 0:
		s.Plant.H = decodeMatrix(h, len(s.PCC), len(s.Load), "[[load]] table", MaxLoads)
	case !h.excused("load") && slices.ContainsFunc(h.elements(MaxPCCs), func(row value) bool { return !row.isEmptyList() }):
		h.refuse("there is no [[load]] table; add one for each column, or remove H")
	}
}

// decodeMatrix decodes a row for each PCC and a column for each of the things
// that noun names. A count of 0 is not known. A single row needs no outer brackets.
func decodeMatrix(v value, pccs, columns int, noun string, most int) [][]float64 {
	rows := []value{v}
	if list, _ := v.raw.([]any); len(list) > 0 {
		if _, nested := list[0].([]any); nested {
			rows = v.elements(MaxPCCs)
		}
	}
	if pccs > 0 && len(rows) != pccs {
		v.refuse("has %s for %s; give one row for each, such as [[1, 0], [0, 1]] for two", human.Count(len(rows), "row"), human.Count(pccs, "[[pcc]] table"))
	}
	var matrix [][]float64
	for _, row := range rows {
		numbers := listOf(row, most, value.number)
		if columns > 0 && len(numbers) != columns {
			row.refuse("has %s for %s; give one for each", human.Count(len(numbers), "number"), human.Count(columns, noun))
		}
		matrix = append(matrix, numbers)
	}
	return matrix
}

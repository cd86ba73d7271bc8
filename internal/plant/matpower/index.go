package matpower

// A pick is an evaluated subscript.
type pick struct {
	at    []int   // positions, from 0
	reach int     // one more than the largest position
	shape *matrix // the subscript as written; nil for :
}

// picks evaluates m's one or two subscripts.
func (in *interpreter) picks(m *matrix, args []expr) []pick {
	switch len(args) {
	case 1:
		return []pick{in.pick(args[0], len(m.data))}
	case 2:
		return []pick{in.pick(args[0], m.rows), in.pick(args[1], m.cols)}
	}
	in.fail("a matrix takes one or two subscripts, not %d", len(args))
	return nil
}

// pick evaluates a subscript along an axis of the given length.
func (in *interpreter) pick(arg expr, length int) pick {
	var p pick
	if _, ok := arg.(wholeAxis); ok {
		in.spend(float64(length))
		p.at, p.reach = make([]int, length), length
		for i := range p.at {
			p.at[i] = i
		}
		return p
	}
	in.ends = append(in.ends, length)
	p.shape = in.numeric(arg)
	in.ends = in.ends[:len(in.ends)-1]
	in.spend(float64(len(p.shape.data)))
	for i, v := range p.shape.data {
		if !p.shape.logical {
			i = in.whole(v, 1, "a subscript") - 1
		} else if v == 0 {
			continue
		}
		p.at, p.reach = append(p.at, i), max(p.reach, i+1)
	}
	return p
}

// checkRange refuses subscripts that reach outside m.
func (in *interpreter) checkRange(m *matrix, picks []pick) {
	check := func(p pick, length int, what string) {
		if p.reach > length {
			in.fail("there is no %s %d in a %d-by-%d matrix; check the subscript", what, p.reach, m.rows, m.cols)
		}
	}
	if len(picks) == 1 {
		check(picks[0], len(m.data), "element")
		return
	}
	check(picks[0], m.rows, "row")
	check(picks[1], m.cols, "column")
}

// index evaluates m(args).
func (in *interpreter) index(m *matrix, args []expr) *matrix {
	picks := in.picks(m, args)
	in.checkRange(m, picks)
	if len(picks) == 2 {
		return in.submatrix(m, picks[0].at, picks[1].at)
	}
	p := picks[0]
	rows, cols := len(p.at), 1
	switch s := p.shape; {
	case s == nil:
	case !s.logical && (m.isScalar() || s.rows != 1 && s.cols != 1 || m.rows != 1 && m.cols != 1):
		rows, cols = s.rows, s.cols
	case m.rows == 1 || m.cols != 1 && s.rows == 1:
		rows, cols = 1, len(p.at)
	}
	out := in.newMatrix(rows, cols)
	out.logical = m.logical
	for k, i := range p.at {
		out.data[k] = m.data[i]
	}
	return out
}

func (in *interpreter) submatrix(m *matrix, rows, cols []int) *matrix {
	out := in.newMatrix(len(rows), len(cols))
	out.logical = m.logical
	out.rowLines = make([]int, len(rows))
	for i, row := range rows {
		out.rowLines[i] = m.line(row)
		for j, col := range cols {
			out.data[j*out.rows+i] = m.at(row, col)
		}
	}
	return out
}

// store evaluates m(args) = v. It returns m, or a larger copy if m had to grow.
func (in *interpreter) store(m *matrix, args []expr, v *matrix) *matrix {
	logical := v.logical && (m.logical || len(m.data) == 0)
	picks := in.picks(m, args)
	if m.rows == 0 && m.cols == 0 && len(picks) == 2 { // a : takes its length from v
		for axis, length := range []int{v.rows, v.cols} {
			if picks[axis].shape == nil {
				if len(picks[1-axis].at) == 1 && picks[1-axis].shape != nil {
					length = len(v.data)
				}
				picks[axis] = in.pick(wholeAxis{}, length)
			}
		}
	}
	rows, cols := picks[0].at, []int{0}
	fits := len(v.data) == len(rows)
	switch reach := picks[0].reach; {
	case len(picks) == 2:
		cols = picks[1].at
		vectors := (len(rows) == 1 || len(cols) == 1) && (v.rows == 1 || v.cols == 1)
		fits = v.rows == len(rows) && v.cols == len(cols) || len(v.data) == len(rows)*len(cols) && (vectors || len(v.data) == 0)
		if len(rows) > 0 && len(cols) > 0 {
			m = in.grow(m, reach, picks[1].reach)
		}
	case reach <= len(m.data):
	case m.rows <= 1:
		m = in.grow(m, 1, reach)
	case m.cols == 1:
		m = in.grow(m, reach, 1)
	default:
		in.checkRange(m, picks)
	}
	if !fits && !v.isScalar() {
		in.fail("cannot store %s in %d-by-%d places; the sizes must agree", describe(v), len(rows), len(cols))
	}
	in.spend(float64(len(rows)) * float64(len(cols)))
	for j, col := range cols {
		for i, row := range rows {
			m.data[col*m.rows+row] = v.data[(j*len(rows)+i)%len(v.data)]
		}
	}
	m.logical = logical
	return m
}

// grow pads m with zeros to at least the given size.
func (in *interpreter) grow(m *matrix, rows, cols int) *matrix {
	if rows <= m.rows && cols <= m.cols {
		return m
	}
	out := in.newMatrix(max(rows, m.rows), max(cols, m.cols))
	out.rowLines = m.rowLines
	for col := range m.cols {
		copy(out.data[col*out.rows:], m.data[col*m.rows:(col+1)*m.rows])
	}
	return out
}

// remove evaluates m(args) = [].
func (in *interpreter) remove(m *matrix, args []expr) *matrix {
	picks := in.picks(m, args)
	in.checkRange(m, picks)
	var rows, cols []int // to drop
	switch {
	case len(picks) == 1 && m.rows == 1:
		cols = picks[0].at
	case len(picks) == 1 && m.cols == 1, len(picks) == 2 && picks[1].shape == nil:
		rows = picks[0].at
	case len(picks) == 2 && picks[0].shape == nil:
		cols = picks[1].at
	default:
		in.fail("only whole rows or columns can be deleted; make one subscript a colon")
	}
	in.spend(float64(m.rows + m.cols))
	return in.submatrix(m, without(m.rows, rows), without(m.cols, cols))
}

// without lists the positions below n that are not in drop.
func without(n int, drop []int) []int {
	dropped := make([]bool, n)
	for _, i := range drop {
		dropped[i] = true
	}
	var kept []int
	for i, gone := range dropped {
		if !gone {
			kept = append(kept, i)
		}
	}
	return kept
}

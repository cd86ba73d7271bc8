package matpower

import "math"

var arithmetic = map[string]func(a, b float64) float64{
	"+":  func(a, b float64) float64 { return a + b },
	"-":  func(a, b float64) float64 { return a - b },
	".*": func(a, b float64) float64 { return a * b },
	"./": func(a, b float64) float64 { return a / b },
}

var relations = map[string]func(a, b float64) bool{
	"==": func(a, b float64) bool { return a == b },
	"~=": func(a, b float64) bool { return a != b },
	"<":  func(a, b float64) bool { return a < b },
	"<=": func(a, b float64) bool { return a <= b },
	">":  func(a, b float64) bool { return a > b },
	">=": func(a, b float64) bool { return a >= b },
	"&":  func(a, b float64) bool { return a != 0 && b != 0 },
	"|":  func(a, b float64) bool { return a != 0 || b != 0 },
}

func (in *interpreter) applyUnary(e unary) value {
	v := in.eval(e.operand)
	if _, ok := v.(cell); ok && e.op == "'" {
		return v
	}
	m := in.asMatrix(v)
	switch e.op {
	case "'":
		return in.transpose(m)
	case "~":
		return in.mask(m, func(x float64) bool { return x == 0 })
	case "-":
		return in.each(m, func(x float64) float64 { return -x })
	}
	return in.each(m, func(x float64) float64 { return x })
}

func (in *interpreter) applyBinary(e binary) value {
	switch e.op {
	case "&&":
		return in.newLogical(in.holds(e.left) && in.holds(e.right))
	case "||":
		return in.newLogical(in.holds(e.left) || in.holds(e.right))
	}
	a, b := in.numeric(e.left), in.numeric(e.right)
	if related, ok := relations[e.op]; ok {
		m := in.pairwise(a, b, func(x, y float64) float64 { return truth(related(x, y)) })
		m.logical = true
		return m
	}
	switch op := e.op; {
	case arithmetic[op] != nil:
		return in.pairwise(a, b, arithmetic[op])
	case op == "*" && !a.isScalar() && !b.isScalar():
		return in.product(a, b)
	case op == "*", op == "/" && b.isScalar():
		return in.pairwise(a, b, arithmetic["."+op])
	case op == ".^", op == "^" && a.isScalar() && b.isScalar():
		return in.pairwise(a, b, in.power)
	}
	in.fail("cannot evaluate %s %s %s; write .%[2]s to work element by element", describe(a), e.op, describe(b))
	return nil
}

func (in *interpreter) power(x, y float64) float64 {
	if x < 0 && y != math.Trunc(y) {
		in.fail("(%v)^%v is not a real number; check the base's sign", x, y)
	}
	return math.Pow(x, y)
}

// each applies f to every element.
func (in *interpreter) each(m *matrix, f func(float64) float64) *matrix {
	out := in.newMatrix(m.rows, m.cols)
	out.rowLines = m.rowLines
	for i, x := range m.data {
		out.data[i] = f(x)
	}
	return out
}

// mask tests every element.
func (in *interpreter) mask(m *matrix, test func(float64) bool) *matrix {
	out := in.each(m, func(x float64) float64 { return truth(test(x)) })
	out.logical = true
	return out
}

// pairwise applies f to matching elements, repeating a dimension of length 1.
func (in *interpreter) pairwise(a, b *matrix, f func(x, y float64) float64) *matrix {
	common := func(m, n int) int {
		if m == 1 {
			return n
		}
		if n != 1 && n != m {
			in.fail("cannot combine %s with %s; their sizes must agree", describe(a), describe(b))
		}
		return m
	}
	out := in.newMatrix(common(a.rows, b.rows), common(a.cols, b.cols))
	for k := range out.data {
		row, col := k%out.rows, k/out.rows
		out.data[k] = f(a.at(row%a.rows, col%a.cols), b.at(row%b.rows, col%b.cols))
	}
	return out
}

func (in *interpreter) product(a, b *matrix) *matrix {
	if a.cols != b.rows {
		in.fail("cannot multiply %s by %s; write .* to work element by element", describe(a), describe(b))
	}
	in.spend(float64(len(a.data)) * float64(b.cols))
	out := in.newMatrix(a.rows, b.cols)
	for k := range out.data {
		for j := range a.cols {
			out.data[k] += a.at(k%a.rows, j) * b.at(j, k/a.rows)
		}
	}
	return out
}

package learn

// ldl is a symmetric positive definite system of up to maxSites equations,
// factored in place as L·D·Lᵀ. A whole refit has a few microseconds, which
// gonum's general routines would spend on argument checks at these sizes.
type ldl struct {
	n       int
	a       [maxSites][maxSites]float64 // lower triangle: the matrix, then L with D on the diagonal
	inverse [maxSites]float64           // 1/D
}

// factor factors the leading n×n block. least[i] is a known lower bound on
// pivot i, such as the ridge added to that row; it keeps rounding from making
// a pivot vanish.
func (f *ldl) factor(least []float64) {
	f.n = len(least)
	var scaled [maxSites]float64 // the current row of L·D
	for i := range least {
		row := f.a[i][:i+1]
		pivot := row[i]
		for j := range i {
			t := row[j] - dot(f.a[j][:j], scaled[:])
			scaled[j] = t
			row[j] = t * f.inverse[j]
			pivot -= t * row[j]
		}
		if pivot < least[i] {
			pivot = least[i]
		}
		row[i], f.inverse[i] = pivot, 1/pivot
	}
}

// forward replaces b by L⁻¹b.
func (f *ldl) forward(b []float64) {
	for i := range f.n {
		b[i] -= dot(f.a[i][:i], b)
	}
}

// inner returns pᵀA⁻¹q for vectors that have been through forward.
func (f *ldl) inner(p, q []float64) float64 {
	sum := 0.0
	for i, inverse := range f.inverse[:f.n] {
		sum += p[i] * q[i] * inverse
	}
	return sum
}

// backward turns L⁻¹b into A⁻¹b.
func (f *ldl) backward(b []float64) {
	for i, inverse := range f.inverse[:f.n] {
		b[i] *= inverse
	}
	for i := f.n - 1; i > 0; i-- {
		for j, l := range f.a[i][:i] {
			b[j] -= l * b[i]
		}
	}
}

// dot returns the inner product of a with the start of b.
func dot(a, b []float64) float64 {
	b = b[:len(a)]
	sum := 0.0
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

package lanes

import "testing"

// BenchmarkLaplace times the costliest kernel with each set, for six DERs in a full block.
func BenchmarkLaplace(b *testing.B) {
	defer func(before kernels) { active = before }(active)
	for _, active = range supported {
		b.Run(active.name, func(b *testing.B) {
			out, source := New(6, 128), NewSource(128, func(lane int) [4]uint64 { return [4]uint64{1, 2, 3, uint64(lane)} })
			for b.Loop() {
				source.Laplace(out)
			}
		})
	}
}

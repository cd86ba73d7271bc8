// Gen writes the AVX2 and AVX-512 kernels of package lanes. It is a module of
// its own so that building sweep does not need avo.
//
// Every kernel is described once, in terms of a target's vectors, and must
// round exactly as its portable twin does.
package main

import "github.com/mmcloughlin/avo/build"

func main() {
	build.ConstraintExpr("!purego")
	for _, t := range []target{{name: "AVX2", bytes: 32, regs: 2}, {name: "AVX512", bytes: 64, regs: 4}} {
		for _, kernel := range []func(target){margins, moments, keys, prefetch, draw, laplace, boxMuller, signedRoot, signedPower} {
			kernel(t)
		}
		t.regs = 4 // these hold few values at once, so even AVX2 has the registers
		for _, kernel := range []func(target){affine, combine, line, polynomial, descend, distance, addSquares, outside, uniform, scale, below} {
			kernel(t)
		}
	}
	build.Generate()
}

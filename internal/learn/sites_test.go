package learn

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestMergingKeepsMomentsAndQuadratics(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	cost := func(u float64) float64 { return 1 + u + 4*u*u }
	var s sites
	var moments [4]float64
	for i := range 5000 {
		u := clamp(0.5+0.3*random.NormFloat64(), -1, 1) // many repeat at the limit
		s.add(u, cost(u))
		if i == 4000 {
			s.thin(0.5)
		}
		for k := range moments {
			moments[k] += math.Pow(u, float64(k))
		}
	}
	if cap(s) > maxSites {
		t.Errorf("room for %d sites, want at most %d", cap(s), maxSites)
	}
	for i, p := range s {
		if i > 0 && p.u < s[i-1].u || p.weight <= 0 {
			t.Errorf("site %d, %+v, is out of order or has no weight", i, p)
		}
		checkClose(t, "value", p.z, cost(p.u), 1e-9)
		for k := range moments {
			moments[k] -= p.weight * math.Pow(p.u, float64(k))
		}
	}
	for _, left := range moments {
		checkClose(t, "moment lost", left, 0, 1e-8)
	}
}

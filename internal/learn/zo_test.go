package learn

import (
	"slices"
	"testing"
)

func TestTwoPoint(t *testing.T) {
	for _, c := range []struct {
		setting Setting
		probes  []float64
	}{
		{Setting{Lo: -10, Hi: 10}, []float64{6, 2}},
		{Setting{Lo: -10, Hi: 10, Config: Config{ZO: ZOConfig{Radius: 0.5}}}, []float64{4.5, 3.5}},
		{Setting{Lo: 4, Hi: 4}, []float64{4.2, 3.8}},
	} {
		var probes []float64
		slope := newTwoPoint(c.setting).Slope(4, func(x float64) float64 {
			probes = append(probes, x)
			return 3 * (x - 1) * (x - 1)
		})
		checkClose(t, "slope of a quadratic", slope, 18, 1e-12)
		if !slices.Equal(probes, c.probes) {
			t.Errorf("probed %v, want %v", probes, c.probes)
		}
	}
}

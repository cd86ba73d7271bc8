package human

import (
	"math"
	"testing"
)

func TestText(t *testing.T) {
	for _, c := range []struct{ got, want string }{
		{Number(0), "0"},
		{Number(0.012345), "0.0123"},
		{Number(-2.5), "-2.50"},
		{Number(9.996), "10.0"},
		{Number(4812), "4810"},
		{Number(999999), "1.00e6"},
		{Number(1.5e-7), "1.50e-7"},
		{Number(math.NaN()), Missing},
		{Ratio(math.Inf(1)), Missing},
		{Ratio(2.414), "2.41×"},
		{Interval(1.21, 1.24), "1.21 to 1.24"},
		{Interval(20.7001, 20.7012), "20.700 to 20.701"},
		{Interval(math.NaN(), 1), Missing},
		{Exact(0.75), "0.75"},
		{Count(1, "cell"), "1 cell"},
		{Count(100, "cell"), "100 cells"},
		{Count(1234567, "trial"), "1,234,567 trials"},
		{List(nil), ""},
		{List([]string{"a", "b", "c"}), "a, b and c"},
		{Line("a\x1b[2J\n\u202eb 電"), "a [2J  b 電"},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}

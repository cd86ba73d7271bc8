package stats

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"sweep/internal/lanes"
)

func TestSumIsAccurateAndIgnoresOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, decades := range []float64{0, 1, 20, 300} {
		values, exact := []float64{0, 5e-324}, new(big.Float).SetPrec(4000)
		for range 1000 {
			v := rng.Float64() * math.Pow(10, decades*(2*rng.Float64()-1))
			values = append(values, v)
			exact.Add(exact, big.NewFloat(v))
		}
		var whole Sum
		for _, v := range values {
			whole.Add(v)
		}
		if want, _ := exact.Float64(); math.Abs(whole.Value()-want) > 4e-16*want {
			t.Errorf("over %v decades: got %v, want %v", decades, whole.Value(), want)
		}
		for range 20 {
			var parts [3]Sum
			for _, i := range rng.Perm(len(values)) {
				parts[rng.IntN(3)].Add(values[i])
			}
			parts[1].Merge(&parts[2])
			parts[0].Merge(&parts[1])
			if parts[0] != whole {
				t.Fatalf("over %v decades, another order gives %v, not %v", decades, parts[0], whole)
			}
		}
	}
	var spoilt Sum
	if spoilt.Add(math.NaN()); !math.IsInf(spoilt.Value(), 1) {
		t.Errorf("NaN sums to %v", spoilt.Value())
	}
}

// collect adds values in blocks, alternately to two samples, and merges those.
func collect(values []float64) *Sample {
	var halves [2]Sample
	for i, block := range slices.Collect(slices.Chunk(values, 50)) {
		bins := make([]Bin, len(block))
		BinAll(bins, block)
		halves[i%2].Add(bins, lanes.Summarise(block))
	}
	halves[1].Merge(&halves[0])
	return &halves[1]
}

func TestSampleAgreesWithGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, n := range []int{3, 11, 101, 201, 301, 5001} {
		values := make([]float64, n)
		for i := range values {
			values[i] = math.Exp(5 * rng.NormFloat64())
		}
		s := collect(values)
		slices.Sort(values)
		near := func(name string, got, want, tolerance float64) {
			if !(math.Abs(got-want) <= tolerance*want) {
				t.Errorf("n = %d: %s is %v, want %v", n, name, got, want)
			}
		}
		mean, std := stat.MeanStdDev(values, nil)
		near("mean", s.Moments.Mean(), mean, 1e-13)
		near("se", s.Moments.SE(), stat.StdErr(std, float64(n)), 1e-12)
		near("rms", s.Moments.RMS(), math.Sqrt(stat.MomentAbout(2, values, 0, nil)), 1e-13)
		near("median", s.Median(), values[n/2], 0.008)
		var pool Pool
		pool.Add(&s.Histogram)
		for _, delta := range []float64{0.5, 0.05, 0.001} {
			want := stat.Quantile(1-delta, stat.Empirical, values, nil)
			near("quantile", s.Upper(delta), want, 0.008)
			near("pooled quantile", pool.Upper(delta, 0), want, 0.008)
		}
		for i, v := range values {
			clearly, _ := slices.BinarySearch(values, v*1.016)
			if got := s.Histogram.Above(v); got > n-1-i || got < n-clearly {
				t.Fatalf("n = %d: %d values above %v, want %d to %d", n, got, v, n-clearly, n-1-i)
			}
		}
	}
}

func TestEqualValuesHaveNoSpread(t *testing.T) {
	for _, v := range []float64{0, 1e-30, 0.1, 19.2343711992} {
		s := collect(slices.Repeat([]float64{v}, 333))
		got := []float64{s.Moments.Mean(), s.Moments.RMS(), s.Median(), s.Upper(0.05), s.Moments.SE(), float64(s.Histogram.Above(v))}
		if want := []float64{v, v, v, v, 0, 0}; !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestCriticalT(t *testing.T) {
	for _, c := range []struct {
		n           int
		level, want float64
	}{
		{2, 1e-12, 1 / math.Tan(math.Pi*1e-12)},          // Cauchy's law
		{3, 1e-12, (1 - 2e-12) / math.Sqrt(2e-12-2e-24)}, // the closed form for two degrees of freedom
		{10, 0.025, 2.262157},
		{1e9, 1e-12, 7.034484}, // the normal law
	} {
		if got := CriticalT(c.n, c.level); !(math.Abs(got-c.want) < 1e-4*c.want) {
			t.Errorf("CriticalT(%d, %v) = %v, want %v", c.n, c.level, got, c.want)
		}
	}
}

func TestCriticalTFallsWithTheSampleSize(t *testing.T) {
	before := math.Inf(1)
	for n := 2; n <= 1e7; n += 1 + n/4 {
		z := CriticalT(n, 1e-12)
		if !(z < before && z > 7.034) {
			t.Fatalf("CriticalT(%d) = %v after %v", n, z, before)
		}
		before = z
	}
}

func TestBinomialLimit(t *testing.T) {
	logFactorial := func(n int) float64 { v, _ := math.Lgamma(float64(n + 1)); return v }
	for _, n := range []int{1, 5, 10, 1000, 1_000_000} {
		for _, rate := range []float64{1e-4, 0.05, 0.5} {
			want, tail := n, 0.0
			for ; ; want-- {
				tail += math.Exp(logFactorial(n) - logFactorial(want) - logFactorial(n-want) + float64(want)*math.Log(rate) + float64(n-want)*math.Log1p(-rate))
				if tail > 3e-11 {
					break
				}
			}
			if got := BinomialLimit(n, rate, 3e-11); got != want {
				t.Errorf("BinomialLimit(%d, %v) = %d, want %d", n, rate, got, want)
			}
		}
	}
	if sigmas := (float64(BinomialLimit(1e9, 0.5, 1e-12)) - 5e8) / math.Sqrt(2.5e8); math.Abs(sigmas-7.034) > 0.01 {
		t.Errorf("for a billion trials the limit is %v standard deviations, want 7.034", sigmas)
	}
}

func TestTrialsToTestSuffice(t *testing.T) {
	for _, rate := range []float64{1e-4, 0.05, 0.3} {
		n := int(TrialsToTest(rate, 1e-11))
		notices := func(n int) bool { return float64(BinomialLimit(n, rate, 1e-11)) < 2*rate*float64(n) }
		if !notices(n) || notices(n/2) {
			t.Errorf("rate %v: %d trials should be enough, and half of them not", rate, n)
		}
	}
}

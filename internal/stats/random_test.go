package stats

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"sweep/internal/lanes"
)

const testLanes, testRows = 128, 1600

func flatten(m lanes.Matrix) []float64 {
	var all []float64
	for i := range m.Rows() {
		all = append(all, m.Row(i)...)
	}
	return all
}

// checkLaw is the Kolmogorov–Smirnov test at a level of 1e-5.
func checkLaw(t *testing.T, name string, draws []float64, cdf func(float64) float64) {
	t.Helper()
	n, worst := float64(len(draws)), 0.0
	for i, x := range slices.Sorted(slices.Values(draws)) {
		worst = max(worst, math.Abs(cdf(x)-(float64(i)+0.5)/n))
	}
	if limit := math.Sqrt(math.Log(2/1e-5) / (2 * n)); worst > limit {
		t.Errorf("%s: the distribution function is off by %.4f, more than %.4f", name, worst, limit)
	}
}

func TestSubWeibull(t *testing.T) {
	laplace, out := lanes.New(testRows, testLanes), lanes.New(testRows, testLanes)
	NewSource(1, 0, testLanes, Injected).Laplace(laplace)
	for _, theta := range []float64{0.1, 0.5, 1, 1.5, 2, 5} {
		law := SubWeibull{Theta: theta, Std: 0.3}
		magnitude := distuv.Weibull{K: 1 / theta, Lambda: law.Scale()}
		if got := math.Sqrt(magnitude.Variance() + magnitude.Mean()*magnitude.Mean()); math.Abs(got-0.3) > 1e-12 {
			t.Errorf("θ = %v: standard deviation %v, want 0.3", theta, got)
		}
		law.Sampler()(out, laplace)
		draws := flatten(out)
		checkLaw(t, "sub-Weibull", draws, func(x float64) float64 { return 0.5 + math.Copysign(magnitude.CDF(math.Abs(x))/2, x) })
		for _, k := range []float64{1, 2, 3} {
			var sum float64
			for _, x := range draws {
				sum += math.Pow(math.Abs(x), k)
			}
			n, want := float64(len(draws)), math.Pow(law.Norm(k), k)
			se := math.Sqrt((math.Pow(law.Norm(2*k), 2*k) - want*want) / n)
			if math.Abs(sum/n-want) > 5*se {
				t.Errorf("θ = %v: moment %v is %v, want %v ± %v", theta, k, sum/n, want, se)
			}
		}
	}
}

func TestNormalAndUniformDraws(t *testing.T) {
	out, source := lanes.New(testRows, testLanes), NewSource(1, 0, testLanes, Meter)
	source.Uniform(out)
	checkLaw(t, "uniform", flatten(out), distuv.UnitUniform.CDF)
	source.Normal(out, 2)
	draws := flatten(out)
	first, second := draws[:len(draws)/2], draws[len(draws)/2:]
	checkLaw(t, "first of a pair", first, distuv.Normal{Sigma: 2}.CDF)
	checkLaw(t, "second of a pair", second, distuv.Normal{Sigma: 2}.CDF)
	for i := range first {
		first[i] += second[i]
	}
	checkLaw(t, "sum of a pair", first, distuv.Normal{Sigma: 2 * math.Sqrt2}.CDF)
}

func TestNormalNorm(t *testing.T) {
	for k, want := range map[float64]float64{1: math.Sqrt(2 / math.Pi), 2: 1, 4: math.Pow(3, 0.25), 6: math.Pow(15, 1.0/6)} {
		if got := NormalNorm(k); math.Abs(got-want) > 1e-14 {
			t.Errorf("NormalNorm(%v) = %v, want %v", k, got, want)
		}
	}
}

func TestStreamsDependOnSeedTrialAndPurposeAlone(t *testing.T) {
	stream := func(seed uint64, first, lane int, purpose Purpose) []float64 {
		out, draws := lanes.New(10_000, lane+1), make([]float64, 10_000)
		NewSource(seed, first, lane+1, purpose).Uniform(out)
		out.Lane(lane, draws)
		return draws
	}
	base := stream(1, 40, 0, Meter)
	if !slices.Equal(base, stream(1, 3, 37, Meter)) {
		t.Error("a trial's stream depends on its lane")
	}
	for name, other := range map[string][]float64{
		"seed": stream(2, 40, 0, Meter), "trial": stream(1, 41, 0, Meter),
		"purpose": stream(1, 40, 0, Injected), "seed and trial": stream(2, 39, 0, Meter),
	} {
		if r := stat.Correlation(base, other, nil); math.Abs(r) > 0.05 {
			t.Errorf("correlation %v with the stream of the next %s", r, name)
		}
	}
}

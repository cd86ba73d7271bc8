package scenario

import (
	"slices"
	"time"

	"sweep/internal/human"
	"sweep/internal/learn"
)

// decodeSpec checks everything that can be checked without reading a file or
// sampling a signal. A value that is at fault leaves its field unreliable.
func decodeSpec(top value, o Overrides) Spec {
	top.table(keysOf[Spec]())
	s := Spec{
		Name:        decodeName(top.get("name")),
		Description: top.get("description").text(),
		Seed:        uint64(top.get("seed").overridden("-seed", o.Seed).or(int64(1)).whole(0, MaxSeed)),
		Trials:      top.get("trials").overridden("-trials", o.Trials).or(int64(100)).count(MaxTrials),
		Delta:       top.get("delta").overridden("-delta", o.Delta).or(0.05).upTo(MaxDelta, "the chance that an envelope may fail"),
		Duration:    top.get("duration").required(`"12h"`).duration(),
		Step:        top.get("step").required(`"5s"`).duration(),
		Sweep:       decodeSweep(top.get("sweep"), o),
		Cost:        decodeCost(top.get("cost")),
	}
	s.checkSteps(top.get("duration"))
	s.decodeLayout(top)
	s.decodeNoise(top.get("noise"))
	s.decodeLearning(top.get("learning"))
	return s
}

// steps returns T.
func (s *Spec) steps() int { return int(s.Duration / s.Step) }

func (s *Spec) checkSteps(duration value) {
	switch {
	case !duration.sound("duration", "step"):
	case s.Duration < s.Step:
		duration.refuse("shorter than one step of %s; lengthen it or shorten step", s.Step)
	case s.Duration/s.Step > MaxSteps:
		duration.refuse("that is %s steps of %s, and the limit is %s; shorten it or lengthen step",
			human.Grouped(int64(s.Duration/s.Step)), s.Step, human.Grouped(MaxSteps))
	case s.Duration%s.Step != 0:
		below := s.Duration - s.Duration%s.Step
		duration.refuse("not a whole number of steps of %s; use %q or %q", s.Step, below, below+s.Step)
	}
}

func decodeSweep(v value, o Overrides) SweepSpec {
	v.table(keysOf[SweepSpec]())
	s := SweepSpec{
		P: axis(v.get("p").overriddenList("-p", o.P).or(1.0), func(p value) float64 {
			return p.upTo(1, "the chance that a reading arrives")
		}),
		Alpha: axis(v.get("alpha").overriddenList("-alpha", o.Alpha).required("0.5"), value.positive),
		Theta: axis(v.get("theta").overriddenList("-theta", o.Theta).or(0.5), func(theta value) float64 {
			return theta.upTo(MaxTheta, "beyond which the tail bound is not known to hold")
		}),
		Learner: axis(v.get("learner").overriddenList("-learner", o.Learner).or("exact"), func(name value) string {
			return name.choice(learn.Names()...)
		}),
	}
	if cells := int64(len(s.P)) * int64(len(s.Alpha)) * int64(len(s.Theta)) * int64(len(s.Learner)); cells > MaxCells {
		v.fail(v.path, ": %d p × %d alpha × %d theta × %d learner is %s cells, and the limit is %s; shorten a list",
			len(s.P), len(s.Alpha), len(s.Theta), len(s.Learner), human.Grouped(cells), human.Grouped(MaxCells))
	}
	return s
}

// axis converts a swept list, in which no value may come twice.
func axis[T comparable](v value, convert func(value) T) []T {
	seen := map[T]bool{}
	return listOf(v, MaxCells, func(element value) T {
		x := convert(element)
		if seen[x] {
			element.refuse("is in the list twice; remove one")
		}
		seen[x] = true
		return x
	})
}

func decodeCost(v value) CostSpec {
	v.table(keysOf[CostSpec]())
	c := CostSpec{Beta: v.get("beta").required("0.5").nonNegative()}
	previous := Duration(-1)
	for _, element := range v.get("switch_at").elements(MaxSwitches) {
		at := element.instant()
		if at <= previous {
			element.refuse("does not come after %q; list the times in ascending order, each once", previous)
		}
		previous = at
		c.SwitchAt = append(c.SwitchAt, at)
	}
	return c
}

func (s *Spec) decodeNoise(v value) {
	v.table(keysOf[NoiseSpec]())
	bias := v.get("bias").or(0.0)
	s.Noise = NoiseSpec{
		Measurement: v.get("measurement").nonNegative(),
		Gradient:    v.get("gradient").nonNegative(),
		Bias:        listOf(bias, MaxDERs, value.number),
		Outage:      v.get("outage").duration(),
	}
	if _, isList := bias.raw.([]any); !isList {
		s.Noise.Bias = slices.Repeat(s.Noise.Bias, len(s.DER))
	} else if len(s.DER) > 0 && len(s.Noise.Bias) != len(s.DER) {
		bias.refuse("has %s for %s; give one for each, or a single number without brackets",
			human.Count(len(s.Noise.Bias), "value"), human.Count(len(s.DER), "DER"))
	}
	if s.Noise.Outage == 0 || !v.sound("step", "sweep.p") {
		return
	}
	// The slack lets "45s" pass for nine steps of 5s at p = 0.1.
	if least := s.shortestOutage(); s.outage() < least*(1-rounding) {
		remedy := "raise p"
		if enough := time.Duration(min(least*(1-rounding)*float64(s.Step), float64(maxDuration))); enough < maxDuration {
			remedy = "use at least " + quote(Duration(enough.Truncate(time.Millisecond)+time.Millisecond).String())
		}
		v.get("outage").refuse("too short: a gap lasts at least one step, and at least (1−p)/p steps on average, so %.4g steps at p = %v; %s, or leave outage out",
			least, slices.Min(s.Sweep.P), remedy)
	}
}

// outage returns the mean length of a gap, in steps.
func (s *Spec) outage() float64 { return float64(s.Noise.Outage) / float64(s.Step) }

// shortestOutage returns the least mean gap, in steps, for which every swept p has a two-state chain.
func (s *Spec) shortestOutage() float64 {
	p := slices.Min(s.Sweep.P)
	if p == 1 {
		return 0
	}
	return max(1, (1-p)/p)
}

func (s *Spec) decodeLearning(v value) {
	v.table(keysOf[LearningSpec]())
	every := v.get("every")
	gp := v.get("gp").table(keysOf[GPSpec]())
	nn := v.get("nn").table(keysOf[NNSpec]())
	zo := v.get("zo").table(keysOf[ZOSpec]())
	gradient := nn.get("gradient")
	if !gradient.given() || gradient.raw == "centered" {
		gradient.raw = string(Centred)
	}
	s.Learning = LearningSpec{
		Initial:  v.get("initial").or(int64(5)).count(MaxInitial),
		Every:    every.duration(),
		Noise:    v.get("noise").or(0.01).nonNegative(),
		OnSwitch: Policy(v.get("on_switch").or(string(Recall)).choice(string(Recall), string(Reset), string(Keep))),
		GP:       GPSpec{LengthScale: gp.get("length_scale").positive(), SignalStd: gp.get("signal_std").positive()},
		NN: NNSpec{
			Hidden:   nn.get("hidden").or(int64(10)).count(MaxHidden),
			Gradient: Gradient(gradient.choice(string(Centred), string(Analytic))),
			Step:     nn.get("step").positive(),
		},
		ZO: ZOSpec{Radius: zo.get("radius").positive()},
	}
	if !every.given() {
		s.Learning.Every = max(Duration(30*time.Minute), s.Step)
	}
	if s.Learning.Every < s.Step && slices.ContainsFunc(s.Sweep.Learner, hasModel) {
		every.refuse("shorter than the step, and a model gets at most one evaluation a step; use %q or more", s.Step)
	}
}

func hasModel(learner string) bool {
	kind, _ := learn.Lookup(learner)
	return kind.NewModel != nil
}

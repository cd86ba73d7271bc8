package experiment

import (
	"sweep/internal/lanes"
	"sweep/internal/learn"
)

// slopeTable stands in for one DER's models between refits. It holds each
// lane's slope as a polynomial, so that a step costs a few vector instructions.
type slopeTable struct {
	coef, used    lanes.Matrix // used is the first rows of coef, up to the highest power in any lane
	centre, scale float64

	models []learn.Model
	direct []int // the lanes that no polynomial fits closely enough
}

func newSlopeTable(trials int) slopeTable { return slopeTable{coef: lanes.New(learn.MaxTerms, trials)} }

func (s *slopeTable) fit(models []learn.Model, setting learn.Setting) {
	s.models, s.direct = models, s.direct[:0]
	s.centre, s.scale = (setting.Lo+setting.Hi)/2, 0
	if setting.Hi > setting.Lo {
		s.scale = 2 / (setting.Hi - setting.Lo)
	}
	var coef [learn.MaxTerms]float64
	most := 1
	for lane, model := range models {
		terms, ok := learn.Polynomial(model, setting, &coef)
		if !ok {
			s.direct = append(s.direct, lane)
			continue
		}
		// Trailing zeros change nothing, so a lane does not depend on its neighbours.
		s.coef.SetLane(lane, coef[:])
		most = max(most, terms)
	}
	s.used = s.coef.Slice(0, most)
}

func (s *slopeTable) evaluate(dst, x []float64) {
	lanes.Polynomial(dst, x, s.used, s.centre, s.scale)
	for _, lane := range s.direct {
		dst[lane] = s.models[lane].Slope(x[lane])
	}
}

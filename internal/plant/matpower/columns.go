package matpower

import (
	"slices"
	"strings"
)

type constant struct {
	name   string
	number int
}

// numbered gives consecutive numbers to blank-separated names.
func numbered(first int, names string) []constant {
	var list []constant
	for i, name := range strings.Fields(names) {
		list = append(list, constant{name, first + i})
	}
	return list
}

// columnNames holds the results of MATPOWER's idx functions in the order that
// they return them, which is not always the order of the columns.
var columnNames = map[string][]constant{
	"idx_bus": slices.Concat(
		numbered(1, "PQ PV REF NONE"),
		numbered(1, "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN")),
	"idx_brch": slices.Concat(
		numbered(1, "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS"),
		numbered(14, "PF QF PT QT MU_SF MU_ST"),
		numbered(12, "ANGMIN ANGMAX"),
		numbered(20, "MU_ANGMIN MU_ANGMAX")),
	"idx_gen": slices.Concat(
		numbered(1, "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN"),
		numbered(22, "MU_PMAX MU_PMIN MU_QMAX MU_QMIN"),
		numbered(11, "PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF")),
	"idx_cost": slices.Concat(
		numbered(1, "PW_LINEAR POLYNOMIAL"),
		numbered(1, "MODEL STARTUP SHUTDOWN NCOST COST")),
}

// defineConstants sets every column name, like MATPOWER's define_constants.
func (in *interpreter) defineConstants() {
	for _, list := range columnNames {
		for _, c := range list {
			in.vars[c.name] = in.newScalar(float64(c.number))
		}
	}
}

package scenario

import "testing"

func TestLocate(t *testing.T) {
	found := locate(`a = """ [not] # a table
b = \""" """"  # [[der]]
"c.d" . 'e' = 'C:\'
f = [ # ]
  [1, "]"],
  { g = 2025-01-01 10:00:00, h = {
    i = 1 } },
]
[[der]]
[[ der ]]
j = ''
[der.min]
k = ""`)
	equal(t, "lines", found.lines, map[string]int{
		"a": 1, `"c.d"`: 3, `"c.d".e`: 3, "f": 4, "f[1]": 5, "f[2]": 6, "f[2].g": 6, "f[2].h": 6, "f[2].h.i": 7,
		"der": 9, "der[1]": 9, "der[2]": 10, "der[2].j": 11, "der[2].min": 12, "der[2].min.k": 13,
	})
	equal(t, "repeats", len(found.repeats), 0)
}

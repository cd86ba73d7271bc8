// Package scenarios holds the shipped studies and their data, built into the binary.
package scenarios

import "embed"

// Files holds every shipped scenario, and the case and series files that they read.
//
//go:embed *.toml *.m *.csv
var Files embed.FS

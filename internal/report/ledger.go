package report

import (
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"slices"

	"sweep/internal/atomicfile"
	"sweep/internal/report/figure"
)

// ledgerFile, in a figures folder, holds the checksum of each figure file that
// was drawn there. The folder may also hold the user's own files, under any name.
const ledgerFile = ".sweep-figures.json"

// tidyFigures records the files just drawn. It removes those of an earlier study
// that show what this one has no figure of, unless they have been changed since.
func tidyFigures(dir string, formats []Format, figures []figure.Figure) error {
	var before map[string]checksum
	if text, err := os.ReadFile(filepath.Join(dir, ledgerFile)); err != nil || json.Unmarshal(text, &before) != nil {
		before = nil // without a ledger nothing is known to be ours
	}
	ledger := map[string]checksum{}
	var stale []string
	for _, name := range figure.Names() {
		current := slices.ContainsFunc(figures, func(f figure.Figure) bool { return f.Name == name })
		for _, format := range allFormats {
			path := figurePath(dir, name, format)
			data, err := os.ReadFile(path)
			if err != nil {
				continue
			}
			var sum summer
			sum.Write(data)
			switch ours := before[filepath.Base(path)] == sum.checksum(); {
			case current && (ours || slices.Contains(formats, format)):
				ledger[filepath.Base(path)] = sum.checksum()
			case ours:
				stale = append(stale, path)
			}
		}
	}
	if err := removeAll(stale); err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(dir, ledgerFile), func(w io.Writer) error { return json.NewEncoder(w).Encode(ledger) })
}

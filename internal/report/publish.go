package report

import (
	"context"
	"html/template"
	"io"
	"path/filepath"

	"sweep/internal/atomicfile"
	"sweep/internal/experiment"
)

// Publish writes report.html into resultsDir.
func Publish(ctx context.Context, resultsDir, figuresDir string, formats []Format, workers int, r *experiment.Results) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(resultsDir, pageFile), func(w io.Writer) error {
		return template.Must(template.New("").Parse("<!doctype html><meta charset=utf-8><h1>{{.Headline}}</h1>\n")).Execute(w, conclude(r))
	})
}

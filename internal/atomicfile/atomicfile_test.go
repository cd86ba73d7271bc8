package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func text(s string, failure error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return errors.Join(err, failure)
	}
}

func TestAFailedBatchChangesNothing(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	first, full := filepath.Join(dir, "first"), errors.New("disk full")
	var b Batch
	if err := errors.Join(Write(first, text("old", nil)), b.Add(first, text("new", nil))); err != nil {
		t.Fatal(err)
	}
	if err := b.Add(filepath.Join(dir, "second"), text("half", full)); !errors.Is(err, full) {
		t.Fatalf("got %v", err)
	}
	b.Discard()
	entries, _ := os.ReadDir(dir)
	if got, _ := os.ReadFile(first); string(got) != "old" || len(entries) != 1 {
		t.Errorf("the file holds %q, and the folder %v", got, entries)
	}
}

func TestRemoveLeftoversSparesOtherWriters(t *testing.T) {
	dir := t.TempDir()
	var killed, running Batch
	if err := errors.Join(killed.Add(filepath.Join(dir, "mine.1"), text("x", nil)), running.Add(filepath.Join(dir, "theirs"), text("x", nil))); err != nil {
		t.Fatal(err)
	}
	RemoveLeftovers(dir, "mine")
	if entries, _ := os.ReadDir(dir); running.Commit() != nil || len(entries) != 1 {
		t.Errorf("the folder held %v", entries)
	}
}

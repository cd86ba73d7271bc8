package experiment

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"sweep/internal/atomicfile"
)

// The folders, inside the results folder, that hold parts.
const (
	CheckpointFolder = "checkpoint"
	ShardFolder      = "shards"
)

const partSuffix = ".part"

// store is where one shard of one study keeps its parts. File names start with
// the study's identity, so studies and shards never write to the same file.
type store struct {
	e     *Experiment
	dir   string
	shard Shard
	warn  func(string)
}

func (s *store) prefix() string {
	return fmt.Sprintf("%s.%d-of-%d.", s.e.identity, s.shard.Index, s.shard.Count)
}

func (s *store) path(g group) string {
	return filepath.Join(s.dir, fmt.Sprintf("%scell-%d%s", s.prefix(), g.first, partSuffix))
}

func (s *store) name(g group) partName {
	return partName{s.e.identity, s.shard.Index, s.shard.Count, g.first, g.cells, g.width}
}

func (s *store) save(g group, done blockSet, tallies []*tally) error {
	return writePart(s.path(g), s.name(g), done, tallies)
}

// load adds the group's stored tallies to the given ones.
func (s *store) load(g group, into []*tally) error {
	_, err := readPart(s.path(g), s.name(g), func(cell int, t *tally) { into[cell].merge(t) })
	return err
}

// resume returns the blocks that are stored for each group. A part that cannot be
// used is named and set aside, and its work is done again. The caller holds the lock.
func (s *store) resume() ([]blockSet, error) {
	atomicfile.RemoveLeftovers(s.dir, s.prefix())
	done := make([]blockSet, len(s.e.groups))
	for i, g := range s.e.groups {
		var err error
		if done[i], err = readPart(s.path(g), s.name(g), nil); errors.Is(err, errUnusable) {
			s.warn(fmt.Sprintf("%v. It is kept with the ending .bad, and its trials are run again.", err))
			err = os.Rename(s.path(g), s.path(g)+".bad")
		}
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	return done, nil
}

// partFiles lists the parts in dir that, by their names, are this study's, and those that are not.
func (e *Experiment) partFiles(dir string) (own, foreign []string) {
	entries, _ := os.ReadDir(dir) // no folder, no parts
	for _, entry := range entries {
		switch name := entry.Name(); {
		case !strings.HasSuffix(name, partSuffix):
		case strings.HasPrefix(name, e.identity+"."):
			own = append(own, name)
		default:
			foreign = append(foreign, name)
		}
	}
	return own, foreign
}

// warnOfForeignParts names what other studies have left in dir.
func (e *Experiment) warnOfForeignParts(dir string, warn func(string)) {
	_, foreign := e.partFiles(dir)
	if len(foreign) == 0 {
		return
	}
	more := ""
	if len(foreign) > 1 {
		more = fmt.Sprintf(" (and %d more like it)", len(foreign)-1)
	}
	warn(fmt.Sprintf("%s%s belongs to another study: its scenario, flags or input files differ. It is left alone and not used.",
		filepath.Join(dir, foreign[0]), more))
}

// RemoveCheckpoint deletes the study's checkpoint from a results folder, once its results are safe.
func (e *Experiment) RemoveCheckpoint(dir string) error {
	dir = filepath.Join(dir, CheckpointFolder)
	own, _ := e.partFiles(dir)
	for _, name := range own {
		if err := os.Remove(filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	os.Remove(dir) // fails, as it should, if anything else is there
	return nil
}

package report

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
)

var wellFormedIdentity = regexp.MustCompile(`^[0-9a-f]{8,64}$`)

// KeepEarlier preserves the results in dir, if they are not those of the study
// with the given identity, before that study's replace them. It returns the
// folder that holds them, or "" if there was nothing to keep.
func KeepEarlier(dir, identity string) (kept string, err error) {
	stored, _ := StoredIdentity(dir)
	if stored == identity {
		return "", nil
	}
	for _, name := range FileNames() {
		from := filepath.Join(dir, name)
		if _, err := os.Lstat(from); errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if kept == "" {
			if kept, err = earlierFolder(dir, stored); err != nil {
				return "", err
			}
		}
		// A link takes no space and leaves the set in place, in case the new one cannot be written.
		to := filepath.Join(kept, name)
		os.Remove(to) // the same study's, from another time that it was replaced
		if os.Link(from, to) != nil {
			if err := os.Rename(from, to); err != nil {
				return "", err
			}
		}
	}
	return kept, nil
}

func earlierFolder(dir, identity string) (string, error) {
	parent := filepath.Join(dir, "earlier")
	if err := os.MkdirAll(parent, 0o777); err != nil {
		return "", err
	}
	if !wellFormedIdentity.MatchString(identity) {
		return os.MkdirTemp(parent, "unknown-")
	}
	folder := filepath.Join(parent, identity)
	return folder, os.MkdirAll(folder, 0o777)
}

package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// lock keeps other runs away from what the lock file at path guards. It waits
// for at most patience. The system frees the lock if the process is killed.
func (c *command) lock(ctx context.Context, path string, patience time.Duration) (unlock func(), err error) {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("%w; choose another folder with -out", err)
	}
	file := flock.New(path, flock.SetPermissions(0o666))
	locked, err := file.TryLock()
	if err == nil && !locked {
		waiting, cancel := context.WithTimeout(ctx, patience)
		defer cancel()
		locked, _ = file.TryLockContext(waiting, 100*time.Millisecond) // its error is the time-out
	}
	var cannotOpen *fs.PathError
	switch {
	case locked:
		return func() { file.Unlock() }, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err == nil:
		return nil, fmt.Errorf("another sweep is working in %s: wait for it, or choose another folder with -out", dir)
	case errors.As(err, &cannotOpen) && cannotOpen.Op == "open":
		return nil, fmt.Errorf("%w; choose another folder with -out", err)
	}
	// Some cluster file systems have no locks.
	c.console.warn(fmt.Sprintf("%s cannot be locked (%v), so do not run this twice at once", dir, err))
	return func() {}, nil
}

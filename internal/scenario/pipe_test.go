//go:build unix

package scenario

import (
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

func TestPipesAndDevicesAreRefused(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := unix.Mkfifo("pipe", 0o600); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{"pipe", os.DevNull} {
		_, err := Load(path, Overrides{})
		wantFaults(t, err, path+": this is a device or a pipe")
		write(t, "s.toml", edit(small, "power = 30", "power.file = "+quote(path)))
		_, err = Load("s.toml", Overrides{})
		wantFaults(t, err, "s.toml:22: load[1].power.file = …a device or a pipe")
	}
}

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
)

func onlyInCI(t *testing.T) {
	t.Helper()
	if os.Getenv("CI") != "true" {
		t.Skip("compiling for another architecture takes minutes; CI=true runs this")
	}
}

func TestNothingInAReplayDependsOnTheProcessor(t *testing.T) {
	onlyInCI(t)
	if err := run(false, nil); err != nil {
		t.Error(err)
	}
}

func TestTheOtherArchitectureReplaysToTheBit(t *testing.T) {
	onlyInCI(t)
	architecture, qemu := "arm64", "qemu-aarch64"
	if runtime.GOARCH == "arm64" {
		architecture, qemu = "amd64", "qemu-x86_64"
	}
	testenv.Need(t, qemu)
	command := func(args ...string) {
		cmd := exec.Command(args[0], args[1:]...)
		cmd.Dir, cmd.Env = testenv.Root(), append(cmd.Environ(), "GOARCH="+architecture, "CGO_ENABLED=0")
		testenv.Run(t, cmd)
	}
	command("go", "test", "-exec", qemu, "./internal/portable/...")

	theirs := filepath.Join(t.TempDir(), "wayahead")
	command("go", "build", "-buildvcs=false", "-o", theirs, "./cmd/wayahead")
	for _, folder := range []string{"scenarios", "internal/replay/testdata/7d30b84", "internal/replay/testdata/f98a4cf"} {
		// Baselines have every digit, so equal text is equal bits.
		here, there := t.TempDir(), t.TempDir()
		command(testenv.Binary(t), "replay", folder, "--check", here, "--update")
		command(qemu, theirs, "replay", folder, "--check", there, "--update")
		baselines, _ := filepath.Glob(filepath.Join(here, "*.csv"))
		if len(baselines) == 0 {
			t.Fatalf("%s gave no baselines", folder)
		}
		if differing, err := exec.Command("diff", "--brief", here, there).CombinedOutput(); err != nil {
			t.Errorf("%s: %v\n%s", folder, err, strings.TrimSpace(string(differing)))
		}
	}
}

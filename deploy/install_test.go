package deploy_test

import (
	"debug/elf"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
)

// shell runs commands in a folder and returns their output. $ROOT is the checkout.
func shell(t *testing.T, dir, script string) string {
	t.Helper()
	cmd := exec.Command("bash", "-euo", "pipefail", "-c", script)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), "ROOT="+testenv.Root())
	return testenv.Run(t, cmd)
}

// clone commits the checkout as it is now to a new repository, and clones that by its URL.
func clone(t *testing.T, into string) {
	t.Helper()
	testenv.Need(t, "git", "roslaunch")
	shell(t, t.TempDir(), `
		git init -q --bare
		git --git-dir . --work-tree "$ROOT" add -A
		git --git-dir . --work-tree "$ROOT" -c user.name=test -c user.email=test@localhost commit -qm snapshot --no-gpg-sign
		git clone -q "file://$PWD" '`+into+`'`)
}

func TestGoInstall(t *testing.T) {
	source, bin := t.TempDir(), t.TempDir()
	clone(t, source)
	shell(t, source, "GOBIN='"+bin+"' CGO_ENABLED=0 go install ./cmd/wayahead")
	checkStatic(t, filepath.Join(bin, "wayahead"), map[string]elf.Machine{"amd64": elf.EM_X86_64, "arm64": elf.EM_AARCH64}[runtime.GOARCH])
	doesTheMainJob(t, onPath(t, source, bin))
}

func TestCatkin(t *testing.T) {
	testenv.Need(t, "catkin_make")
	workspace := t.TempDir()
	clone(t, filepath.Join(workspace, "src", "wayahead"))
	shell(t, workspace, "catkin_make -DPYTHON_EXECUTABLE=/usr/bin/python3 && catkin_make install")

	for _, space := range []string{"devel", "install"} {
		t.Run(space, func(t *testing.T) {
			if space == "install" {
				shell(t, workspace, "rm -r src build devel")
			}
			setup := "source '" + filepath.Join(workspace, space, "setup.bash") + "'"
			doesTheMainJob(t, installation{setup: setup, dir: t.TempDir()})
			shell(t, t.TempDir(), "set +u; "+setup+`
				wayahead config --config "$(rospack find wayahead)/deploy/settings/ground-robot.yaml"
				rosrun wayahead wayahead --version`)
		})
	}
}

func TestCMakeSaysWhatToDoAboutAnOldGo(t *testing.T) {
	testenv.Need(t, "cmake")
	// The second is what a newer Go says when it may not fetch another.
	for _, answer := range []string{"echo go version go1.18.1 linux/amd64", "echo go.mod requires go 1.99.0, running go1.22.2 >&2; exit 1"} {
		output := shell(t, t.TempDir(), `printf '#!/bin/sh\n%s\n' '`+answer+`' >go; chmod +x go; ! cmake -DGO="$PWD/go" "$ROOT" 2>&1`)
		if words := strings.Join(strings.Fields(output), " "); !strings.Contains(words, "needs Go 1.") || !strings.Contains(words, "go.dev/dl") {
			t.Error(output)
		}
	}
}

func TestRelease(t *testing.T) {
	if os.Getenv("CI") != "true" {
		t.Skip("compiling everything for two architectures takes minutes; CI=true runs this")
	}
	testenv.Need(t, "dpkg", "qemu-aarch64", "systemd-analyze")
	dist, root := t.TempDir(), t.TempDir()
	shell(t, dist, `"$ROOT/deploy/build.sh" .`)
	dpkg := "dpkg --root '" + root + "' --log /dev/null --force-not-root,script-chrootless,bad-path "
	shell(t, dist, dpkg+"--install wayahead_*_"+runtime.GOARCH+".deb")

	t.Run("the package does the main job", func(t *testing.T) {
		doesTheMainJob(t, onPath(t, filepath.Join(root, "usr/share/wayahead"), filepath.Join(root, "usr/bin")))
	})
	t.Run("the arm64 package runs the demo", func(t *testing.T) {
		dir := t.TempDir()
		shell(t, dist, "dpkg-deb --extract wayahead_*_arm64.deb '"+dir+"'")
		shell(t, dir, "qemu-aarch64 usr/bin/wayahead demo --report demo.html && grep -q '<svg' demo.html")
	})
	t.Run("the binaries are static", func(t *testing.T) {
		checkStatic(t, filepath.Join(dist, "wayahead-linux-amd64"), elf.EM_X86_64)
		checkStatic(t, filepath.Join(dist, "wayahead-linux-arm64"), elf.EM_AARCH64)
	})
	t.Run("systemd accepts the unit", func(t *testing.T) {
		const unit = "lib/systemd/system/wayahead.service"
		if complaints := shell(t, root, "systemd-analyze verify --root . --recursive-errors=no "+unit); complaints != "" {
			t.Error(complaints)
		}
		shell(t, root, "systemd-analyze security --offline=true --threshold=20 "+unit)
	})
	t.Run("removal keeps the settings", func(t *testing.T) {
		shell(t, root, dpkg+"--remove wayahead; test ! -e usr/bin/wayahead; test -e etc/wayahead/settings.yaml")
	})
}

func checkStatic(t *testing.T, name string, machine elf.Machine) {
	t.Helper()
	binary, err := elf.Open(name)
	if err != nil {
		t.Fatal(err)
	}
	defer binary.Close()
	dynamic := slices.ContainsFunc(binary.Progs, func(p *elf.Prog) bool { return p.Type == elf.PT_INTERP })
	if dynamic || binary.Machine != machine {
		t.Errorf("%s is for %v, dynamic: %v", name, binary.Machine, dynamic)
	}
}

func TestAnotherModuleTracksACostOfItsOwn(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/user")); err != nil {
		t.Fatal(err)
	}
	shell(t, dir, `
		go mod init example.com/user
		go mod edit -require `+module+`@v0.0.0 -replace "`+module+`=$ROOT"
		cp "$ROOT/go.sum" .
		go run -mod=mod .`)
}

const module = "github.com/wayahead-robotics/wayahead"

func TestPublicPackagesImportNothingInternalButArithmetic(t *testing.T) {
	imports := shell(t, testenv.Root(), "go list -deps ./objective ./tracking ./actuation ./timing ./controller")
	for name := range strings.FieldsSeq(imports) {
		if strings.HasPrefix(name, module+"/internal/") && !strings.HasPrefix(name, module+"/internal/portable") {
			t.Errorf("a public package depends on %s", name)
		}
	}
}

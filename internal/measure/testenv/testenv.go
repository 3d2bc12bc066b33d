// Package testenv gives tests what lies outside their package: programs, recordings and the
// wayahead binary. What is missing skips the test on a user's machine and fails it when CI=true.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Missing ends a test that cannot run here. The message says what to install.
func Missing(tb testing.TB, format string, args ...any) {
	tb.Helper()
	if os.Getenv("CI") == "true" {
		tb.Fatalf(format, args...)
	}
	tb.Skipf(format, args...)
}

// Need ends the test unless every program is on PATH.
func Need(tb testing.TB, programs ...string) {
	tb.Helper()
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil {
			Missing(tb, "%s is not installed; .ci/run names the packages that the tests use", program)
		}
	}
}

// Root returns the absolute path of a file in the checkout, or of the checkout itself.
func Root(elem ...string) string {
	return filepath.Join(append([]string{root}, elem...)...)
}

// root is found at start-up, before any test can change the working directory.
var root = findRoot()

func findRoot() string {
	dir, _ := os.Getwd()
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
	}
	return dir
}

// Shared returns the absolute path of a file in the folder "shared" beside the checkout, which
// holds recordings that other people made.
func Shared(tb testing.TB, path string) string {
	tb.Helper()
	path = Root("..", "shared", path)
	if _, err := os.Stat(path); err != nil {
		Missing(tb, "this test reads a file that is not part of the project: %v", err)
	}
	return path
}

// Run runs a command to its end and returns its output. If the command fails, so does the test.
func Run(tb testing.TB, cmd *exec.Cmd) string {
	tb.Helper()
	out, err := cmd.CombinedOutput()
	if err != nil {
		tb.Fatalf("%s: %v\n%s", cmd, err, out)
	}
	return string(out)
}

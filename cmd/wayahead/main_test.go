package main

import (
	"errors"
	"fmt"
	"os/exec"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"wayahead": main})
}

// TestScripts runs the command as a user does. $ROOT is the checkout.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:  "testdata/script",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
		Setup: func(env *testscript.Env) error {
			env.Setenv("ROOT", testenv.Root())
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			return nil
		},
	})
}

// exits is the script command "exits CODE PROGRAM ARGUMENT...".
func exits(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: exits CODE PROGRAM ARGUMENT...")
	}
	code := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code, err = exit.ExitCode(), nil
	}
	ts.Check(err)
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}

func TestADifferenceHasItsOwnExitCode(t *testing.T) {
	if code := exitCode(fmt.Errorf("%w: tick 3", errDiffers)); code != 1 {
		t.Errorf("exit code %d", code)
	}
}

func TestNamesFromAFileCannotBreakTheErrorLine(t *testing.T) {
	if got, want := oneLine("no topic /a\x1b[2J\nor /b\n"), "no topic /a [2J; or /b"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

//go:build nodeonly

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"syscall"
)

// With the tag nodeonly, the commands that need no robot are left to the whole program.
// Their plots, fonts and SQLite would be resident in the node for as long as it runs.
type (
	demoCmd   struct{}
	replayCmd struct{}
	paperCmd  struct{}
)

// wholeProgram is where colcon installs that, seen from this one's folder.
const wholeProgram = "../../bin/wayahead"

// handOver returns only if the command is one that this program has, or on an error.
func handOver(args []string) error {
	if len(args) == 0 || !slices.Contains([]string{"demo", "replay", "paper"}, args[0]) {
		return nil
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	whole := filepath.Join(filepath.Dir(self), wholeProgram)
	err = syscall.Exec(whole, append([]string{whole}, args...), os.Environ())
	return fmt.Errorf("this copy is only the node, and leaves %s to %s: %w", args[0], whole, err)
}

package main

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
)

// A fusion is where the compiler has fused a product into a sum, as file:line:column. If the sum is in an inlined
// function, the calls that lead to it come first.
type fusion []string

// fusions compiles for arm64. The flag is the one with which Go's own developers hunt for such differences.
func (j job) fusions() ([]fusion, error) {
	output, err := j.goCommand(append([]string{"build", "-gcflags=-d=fmahash=vy"}, j.packages...)...)
	var found []fusion
	for line := range strings.Lines(output) {
		if places, _, marked := strings.Cut(line, " [bisect-match"); marked {
			f := fusion(strings.Split(places, "; "))
			for i, place := range f {
				if !filepath.IsAbs(place) {
					f[i] = filepath.Join(j.dir, place)
				}
			}
			found = append(found, f)
		}
	}
	return found, err
}

func (j job) goCommand(args ...string) (string, error) {
	cmd := exec.Command("go", args...)
	cmd.Dir, cmd.Env = j.dir, append(cmd.Environ(), "GOARCH=arm64", "CGO_ENABLED=0")
	output, err := cmd.CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("go %s: %w\n%s", args[0], err, output)
	}
	return string(output), nil
}

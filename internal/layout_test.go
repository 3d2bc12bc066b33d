// Package internal has no code. Its test holds the project's packages to docs/architecture.md.
package internal

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
)

const (
	module = "github.com/wayahead-robotics/wayahead/"
	stages = "controller/internal/"
	// portable stands in for package math, so every package may import it.
	portable = "internal/portable"
)

// libraries are what every part of the controller may import.
const libraries = "actuation objective timing tracking "

// mayImport says which of the project's packages each may import. A name also stands for the packages
// below it, and the longest name that fits counts. "@" is short for controller/internal/.
var mayImport = map[string]string{
	"actuation":  "",
	"objective":  "",
	"timing":     "",
	"tracking":   "objective timing",
	"controller": libraries + "controller/internal",

	"@geom":                 "",
	"@robot":                libraries + "@geom",
	"@path":                 libraries + "@geom",
	"@perception/scan":      libraries + "@geom",
	"@perception/occupancy": libraries + "@geom @perception/scan",
	"@perception/detect":    libraries + "@geom @perception/scan",
	"@perception/scantest":  libraries + "@geom @perception",
	"@track":                libraries + "@geom @track",
	"@world":                libraries + "@geom @robot @path @perception @track",
	"@planning":             libraries + "@geom @robot @path @world",
	"@behavior":             libraries + "@geom @robot @path @world @planning",
	"@guard":                libraries + "@geom @robot @perception/scan @world",

	portable: "",

	"internal/cli":         "internal/cli",
	"internal/ros":         "timing internal/ros",
	"internal/ros/rostest": "internal/ros internal/measure/testenv",
	"internal/settings":    "controller internal/cli",
	"internal/report":      "controller timing",
	"internal/bridge":      "controller timing internal/bridge internal/ros/msgs internal/ros/tf",
	"internal/recording":   "controller timing internal/bridge internal/cli internal/recording internal/ros/msgs internal/ros/tf internal/settings",
	"internal/replay":      "controller timing internal/bridge internal/cli internal/recording internal/report internal/ros/msgs internal/ros/tf internal/settings",
	"internal/node":        "controller timing internal/bridge internal/cli internal/node internal/recording internal/ros internal/settings",
	"internal/sim":         libraries + "controller internal/bridge internal/report internal/settings",
	"internal/measure":     libraries + "controller internal",
	"cmd":                  "internal/cli internal/node internal/replay internal/report internal/settings internal/sim",
	"cmd/libwayahead":      "controller timing internal/bridge internal/ros/msgs internal/settings",
	"deploy":               "timing internal/ros",
}

func within(name, group string) bool {
	group = strings.Replace(group, "@", stages, 1)
	return name == group || strings.HasPrefix(name, group+"/")
}

// ruleFor returns the longest name in mayImport that fits a package.
func ruleFor(name string) (rule string) {
	length := func(group string) int { return len(strings.Replace(group, "@", stages, 1)) }
	for group := range mayImport {
		if within(name, group) && length(group) > length(rule) {
			rule = group
		}
	}
	return rule
}

func TestEachPackageImportsOnlyWhatItMay(t *testing.T) {
	list := exec.Command("go", "list", "-e", "-tags", "ros2", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...")
	list.Dir = testenv.Root()
	for line := range strings.Lines(testenv.Run(t, list)) {
		names := strings.Fields(line)
		name, ours := strings.CutPrefix(names[0], module)
		if !ours || len(names) == 1 {
			continue
		}
		rule := ruleFor(name)
		if rule == "" || rule == "controller" && name != rule {
			t.Errorf("%s has no line in mayImport", name)
			continue
		}
		for _, imported := range names[1:] {
			imported, ours := strings.CutPrefix(imported, module)
			if ours && !within(imported, portable) && !slices.ContainsFunc(strings.Fields(mayImport[rule]), func(group string) bool { return within(imported, group) }) {
				t.Errorf("%s imports %s, and may import only: %s", name, imported, mayImport[rule])
			}
		}
	}
}

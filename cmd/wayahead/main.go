// Command wayahead follows a moving target or a path with a ROS robot, live or from a recording.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/wayahead-robotics/wayahead/internal/cli/textfile"
)

const (
	exitFine    = 0
	exitDiffers = 1
	exitError   = 2
)

// errDiffers, wrapped in a command's error, says that a check ran and found a difference.
var errDiffers = errors.New("the check found a difference")

// version is set by the linker in a release build.
var version string

type commandLine struct {
	Demo   demoCmd   `cmd:"" help:"Drive a simulated robot, beside one without prediction. Needs no ROS and no files."`
	Run    runCmd    `cmd:"" help:"Run the live ROS ${ros} node."`
	Doctor doctorCmd `cmd:"" help:"Listen to the live graph, and say what is there, what is wrong and how to start. Moves nothing."`
	Replay replayCmd `cmd:"" help:"Run a recording through the controller as fast as it can."`
	Config configCmd `cmd:"" help:"Print the settings in force as commented YAML, or say what is wrong with them."`
	Paper  paperCmd  `cmd:"" help:"Reproduce the paper's experiments as tables and plots."`

	Version kong.VersionFlag `help:"Print the version."`
}

const description = `Follows a moving target or a path with a ROS robot, predicting where to be instead of lagging behind.

Examples:

	wayahead demo
	` + runExample + `
	wayahead replay run.bag --topic /person/pose --out ticks.csv
	wayahead config > robot.yaml

Exit codes: 0 fine, 1 a check found a difference, 2 an error.`

// console is where a command writes: results to out, progress and warnings to err.
type console struct {
	out, err io.Writer
}

func main() {
	err := execute(os.Args[1:], console{out: os.Stdout, err: os.Stderr})
	if err != nil {
		fmt.Fprintln(os.Stderr, "wayahead:", oneLine(err.Error()))
	}
	os.Exit(exitCode(err))
}

func execute(args []string, con console) error {
	if err := handOver(args); err != nil {
		return err
	}
	parser, err := kong.New(&commandLine{},
		kong.Name("wayahead"),
		kong.Description(description),
		kong.Vars{"version": "wayahead " + buildVersion(), "ros": rosVersion},
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
		kong.Writers(con.out, con.err),
	)
	if err != nil {
		return err
	}
	if len(args) == 0 {
		args = []string{"--help"}
	}
	if args, err = markROSArgs(args); err != nil {
		return err
	}
	command, err := parser.Parse(args)
	if err != nil {
		return usageError(err)
	}
	return command.Run(con)
}

// usageError points at the help of the command whose arguments could not be parsed.
func usageError(err error) error {
	command := "wayahead"
	if parse, ok := errors.AsType[*kong.ParseError](err); ok && parse.Context.Selected() != nil {
		command = parse.Context.Selected().FullPath()
	}
	if strings.HasSuffix(err.Error(), "?") {
		return fmt.Errorf("%w See '%s --help'", err, command)
	}
	return fmt.Errorf("%w; see '%s --help'", err, command)
}

func exitCode(err error) int {
	switch {
	case err == nil:
		return exitFine
	case errors.Is(err, errDiffers):
		return exitDiffers
	default:
		return exitError
	}
}

// oneLine keeps an error on one line and harmless to a terminal, whatever names from a file it quotes.
func oneLine(message string) string {
	return textfile.Printable(strings.ReplaceAll(strings.TrimSpace(message), "\n", "; "))
}

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"
)

// A stage is what all trials of a run have in common.
type stage struct {
	harness   string   // Gazebo's plugin
	arguments []string // the user's, for wayahead
}

// A trial has a master, a Gazebo and a wayahead of its own, so that none depends on the one before.
type trial struct {
	name      string   // of its folder of traces
	robot     string   // the name of its .world and .yaml files
	scenery   []string // models to add to that world
	arguments []string // for wayahead
	// sensor puts a slow, late and noisy sensor between the target and wayahead.
	sensor bool
}

// play starts a trial's programs, hands the world to a script, and ends them.
func (s stage) play(ctx context.Context, t trial, script func(*world) error) (err error) {
	folder := filepath.Join("traces", t.name)
	if err := errors.Join(os.RemoveAll(folder), os.Mkdir(folder, 0o755), t.writeWorld(folder)); err != nil {
		return err
	}
	ctx, abort := context.WithCancelCause(ctx)
	p := &programs{folder: folder, abort: abort}
	defer func() {
		abort(nil)
		p.running.Wait()
		if err = errors.Join(err, p.solverTrouble()); err != nil {
			err = fmt.Errorf("%s: %w%s", t.name, err, p.logTails())
		}
	}()

	p.start(ctx, os.Kill, "rosmaster", "--core")
	w, err := joinWorld(ctx, t.sensor)
	if err != nil {
		return err
	}
	defer w.node.Close()
	arguments := []string{"run", "--config", t.robot + ".yaml", "--record", filepath.Join(folder, "flight.bag")}
	if t.sensor {
		arguments = append(arguments, "target:="+sightingTopic)
	}
	p.start(ctx, os.Interrupt, "./wayahead", slices.Concat(arguments, t.arguments, s.arguments)...)
	p.start(ctx, os.Kill, "gzserver", "--verbose", "--seed", "1", "--server-plugin", s.harness, filepath.Join(folder, "scene.world"))
	if err := w.connect(); err != nil {
		return err
	}
	err = script(w)
	return errors.Join(err, writeTrack(filepath.Join(folder, "track.csv"), w.track))
}

func (t trial) writeWorld(folder string) error {
	text, err := os.ReadFile(t.robot + ".world")
	if err != nil {
		return err
	}
	const end = "</world>"
	text = bytes.Replace(text, []byte(end), []byte(strings.Join(append(t.scenery, end), "\n")), 1)
	return os.WriteFile(filepath.Join(folder, "scene.world"), text, 0o644)
}

func writeTrack(path string, track []moment) error {
	text := []byte("t,x,y,yaw,target_x,target_y,cmd_v,cmd_w,touched\n")
	for _, m := range track {
		text = fmt.Appendf(text, "%.2f,%.5f,%.5f,%.5f,%.5f,%.5f,%.6f,%.6f,%s\n", m.Time.Sub(0).Seconds(),
			m.Robot.X, m.Robot.Y, m.Yaw, m.Target.X, m.Target.Y, m.command.Linear.X, m.command.Angular.Z, m.Touched)
	}
	return os.WriteFile(path, text, 0o644)
}

// programs run in the background, each with a log in a folder. Should one end, so does the trial.
type programs struct {
	folder  string
	abort   context.CancelCauseFunc
	running sync.WaitGroup
}

func (p *programs) log(program string) string {
	return filepath.Join(p.folder, filepath.Base(program)+".log")
}

// start runs a program until the context ends, and then sends it the signal.
func (p *programs) start(ctx context.Context, signal os.Signal, program string, arguments ...string) {
	p.running.Go(func() {
		log, err := os.Create(p.log(program))
		if err != nil {
			p.abort(err)
			return
		}
		defer log.Close()
		cmd := exec.CommandContext(ctx, program, arguments...)
		cmd.Stdout, cmd.Stderr = log, log
		cmd.Cancel, cmd.WaitDelay = func() error { return cmd.Process.Signal(signal) }, 20*time.Second
		p.abort(errors.Join(fmt.Errorf("%s ended early", program), cmd.Run()))
	})
}

// solverTrouble finds what Gazebo says, and carries on, when it cannot solve a step of the physics.
func (p *programs) solverTrouble() error {
	const complaint = "LCP internal error"
	log, _ := os.ReadFile(p.log("gzserver"))
	if count := bytes.Count(log, []byte(complaint)); count > 0 {
		return fmt.Errorf("gzserver said %q %d times", complaint, count)
	}
	return nil
}

func (p *programs) logTails() (words string) {
	const shown = 8 // lines
	for _, program := range []string{"rosmaster", "gzserver", "wayahead"} {
		if log, _ := os.ReadFile(p.log(program)); len(log) > 0 {
			lines := strings.Split(strings.TrimSpace(string(log)), "\n")
			words += "\n" + program + " said last:\n\t" + strings.Join(lines[max(len(lines)-shown, 0):], "\n\t")
		}
	}
	return words
}

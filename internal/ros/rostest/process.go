package rostest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"
)

// A Process is a program that runs until the test ends at the latest. If the test fails,
// the end of its output is logged.
type Process struct {
	tb     testing.TB
	cmd    *exec.Cmd
	output Buffer
	exited chan struct{}
}

// Start starts a command, and collects the output that it has not directed elsewhere.
func Start(tb testing.TB, cmd *exec.Cmd) *Process {
	tb.Helper()
	p := &Process{tb: tb, cmd: cmd, exited: make(chan struct{})}
	if cmd.Stdout == nil {
		cmd.Stdout = &p.output
	}
	if cmd.Stderr == nil {
		cmd.Stderr = &p.output
	}
	cmd.WaitDelay = time.Second
	endWithParent(cmd)
	started := make(chan error)
	go func() {
		runtime.LockOSThread() // the parent that endWithParent means is this thread
		defer runtime.UnlockOSThread()
		started <- cmd.Start()
		_ = cmd.Wait() // Wait reports the exit code
		close(p.exited)
	}()
	if err := <-started; err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() {
		p.Kill()
		if output := p.Output(); tb.Failed() && output != "" {
			tb.Logf("%s:\n%s", p, output[max(0, len(output)-4000):])
		}
	})
	return p
}

func (p *Process) String() string { return fmt.Sprintf("%.120q", strings.Join(p.cmd.Args, " ")) }

// PID returns the process's id.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Output returns what it has printed so far, on both streams.
func (p *Process) Output() string { return p.output.String() }

// Running reports whether it has not yet exited.
func (p *Process) Running() bool {
	select {
	case <-p.exited:
		return false
	default:
		return true
	}
}

// Await waits until it has printed the text.
func (p *Process) Await(text string) {
	p.tb.Helper()
	Eventually(p.tb, fmt.Sprintf("%s to print %q", p, text), func() bool {
		running := p.Running()
		printed := strings.Contains(p.Output(), text)
		if !printed && !running {
			p.tb.Fatalf("%s ended without printing %q", p, text)
		}
		return printed
	})
}

// Signal sends it a signal.
func (p *Process) Signal(signal os.Signal) {
	p.tb.Helper()
	if err := p.cmd.Process.Signal(signal); err != nil {
		p.tb.Fatalf("%s: %v", p, err)
	}
}

// Wait waits for it to end and returns its exit code, which is -1 after a fatal signal.
func (p *Process) Wait() int {
	p.tb.Helper()
	Eventually(p.tb, p.String()+" to end", func() bool { return !p.Running() })
	return p.cmd.ProcessState.ExitCode()
}

// Interrupt ends it as Ctrl-C does, and returns its exit code.
func (p *Process) Interrupt() int {
	p.tb.Helper()
	p.Signal(os.Interrupt)
	return p.Wait()
}

// Kill ends it and its descendants without warning. A process group would not reach
// them, as roslaunch gives each child a session of its own.
func (p *Process) Kill() {
	if !p.Running() {
		return
	}
	for _, pid := range family(p.PID()) {
		if member, err := os.FindProcess(pid); err == nil {
			_ = member.Kill() // it may have ended meanwhile
			_ = member.Release()
		}
	}
	<-p.exited
}

// family returns a process and then its descendants.
func family(root int) []int {
	children := map[string][]int{}
	files, _ := filepath.Glob("/proc/[0-9]*/status")
	for _, file := range files {
		pid, _ := strconv.Atoi(filepath.Base(filepath.Dir(file)))
		parent := Status(pid, "PPid")
		children[parent] = append(children[parent], pid)
	}
	members := []int{root}
	for i := 0; i < len(members); i++ {
		members = append(members, children[strconv.Itoa(members[i])]...)
	}
	return members
}

// Status returns the first word of a field of /proc/PID/status, or "" if there is none.
func Status(pid int, field string) string {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, rest, _ := strings.Cut(string(status), "\n"+field+":")
	for word := range strings.FieldsSeq(rest) {
		return word
	}
	return ""
}

// OpenFiles returns how many descriptors a process holds.
func OpenFiles(tb testing.TB, pid int) int {
	tb.Helper()
	entries, err := os.ReadDir(fmt.Sprintf("/proc/%d/fd", pid))
	if err != nil {
		tb.Fatal(err)
	}
	return len(entries)
}

// A Buffer collects text that one goroutine writes and another reads.
type Buffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *Buffer) Write(data []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(data)
}

func (b *Buffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

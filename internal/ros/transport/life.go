package transport

import (
	"context"
	"fmt"
	"sync"

	"go.uber.org/zap"
)

// A PanicError is the cause of a node's end when one of its goroutines panics.
type PanicError struct {
	Value any
}

func (p *PanicError) Error() string { return fmt.Sprintf("internal error: %v", p.Value) }

// StackKey names the log field that holds a panic's stack.
const StackKey = "stack"

// A Life is the span of a node, and the goroutines that work for it.
type Life struct {
	log    *zap.Logger
	ctx    context.Context
	cancel context.CancelCauseFunc
	tasks  sync.WaitGroup
}

// NewLife begins a life that ends with ctx at the latest.
func NewLife(ctx context.Context, log *zap.Logger) *Life {
	l := &Life{log: log}
	l.ctx, l.cancel = context.WithCancelCause(ctx)
	return l
}

// Context ends when the node should stop, and its cause says why. Publishers go on
// working until the node is closed, so that a last message can be sent.
func (l *Life) Context() context.Context { return l.ctx }

// End ends the context.
func (l *Life) End(cause error) { l.cancel(cause) }

// Go runs f on a goroutine that Wait waits for. A panic in it ends the node with a
// [PanicError] in place of the process, which may have a robot to stop.
func (l *Life) Go(f func()) { l.tasks.Go(func() { l.Guard(f) }) }

// Guard runs f on the calling goroutine, and treats a panic as [Life.Go] does.
func (l *Life) Guard(f func()) {
	defer func() {
		if value := recover(); value != nil {
			crash := &PanicError{value}
			l.log.Error(crash.Error(), zap.Stack(StackKey))
			l.cancel(crash)
		}
	}()
	f()
}

// Wait waits for what Go has started.
func (l *Life) Wait() { l.tasks.Wait() }

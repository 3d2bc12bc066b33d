//go:build ros2

package ros2

// #include "rcl.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
)

// closeTimeout is how long subscribers get to acknowledge the last messages.
const closeTimeout = 500 * time.Millisecond

// A Node is one member of a ROS 2 graph, and a [transport.Node].
type Node struct {
	*transport.Life
	log    *zap.Logger
	opened time.Time

	context   *C.rcl_context_t
	handle    *C.rcl_node_t
	name      string
	overrides []Override
	qos       qosOverrides

	transportNote string

	publishers []*publisher
	conflict   error // in the declarations

	mu            sync.Mutex
	subscriptions []*Subscription // in the order of declaration

	spinner           spinner
	keeper            waiter
	changed           chan struct{} // holds a token when the graph or the subscriptions have
	services, actions executor
}

// NewNode joins the graph under a name that the arguments, which begin with --ros-args, may
// change. The node ends with ctx, and must be closed.
func NewNode(ctx context.Context, name string, args []string, log *zap.Logger) (*Node, error) {
	n := &Node{Life: transport.NewLife(ctx, log), log: log, opened: time.Now(), changed: make(chan struct{}, 1)}
	if err := n.open(name, args); err != nil {
		n.Close()
		return nil, err
	}
	n.Go(func() {
		<-n.Context().Done()
		n.Wake()
		for _, w := range n.waiters() {
			w.wake.trigger()
		}
	})
	return n, nil
}

func (n *Node) waiters() []*waiter {
	return []*waiter{&n.keeper, &n.services.waiter, &n.actions.waiter}
}

func (n *Node) open(name string, args []string) (err error) {
	n.avoidSharedMemory()
	if err = n.openContext(args); err != nil {
		return err
	}
	options, handle := inC(C.rcl_node_get_default_options()), inC(C.rcl_get_zero_initialized_node())
	defer free(options)
	options.enable_rosout = false // the program has a log of its own
	root := C.CString("")
	defer free(root)
	if err = tryNamed(name, func(name *C.char) C.rcl_ret_t { return C.rcl_node_init(handle, name, root, n.context, options) }); err != nil {
		free(handle)
		return fmt.Errorf("cannot start the node: %w", err)
	}
	n.handle, n.name = handle, C.GoString(C.rcl_node_get_fully_qualified_name(handle))
	n.keeper.graph = C.rcl_node_get_graph_guard_condition(handle)
	if err = n.spinner.open(); err != nil {
		return err
	}
	for _, w := range n.waiters() {
		if err = w.open(n.context); err != nil {
			return err
		}
	}
	if n.overrides, err = n.readOverrides(); err != nil {
		return err
	}
	n.qos, err = parseQoSOverrides(n.overrides)
	return err
}

// Name implements transport.Node.
func (n *Node) Name() string { return n.name }

// Logger returns the name under which the node logs.
func (n *Node) Logger() string { return C.GoString(C.rcl_node_get_logger_name(n.handle)) }

// Middleware names the RMW implementation in use.
func (n *Node) Middleware() string {
	return C.GoString(C.rcl_node_get_rmw_handle(n.handle).implementation_identifier)
}

// Encoding implements transport.Node.
func (*Node) Encoding() msgs.Encoding { return msgs.CDR }

// Resolve implements transport.Node. A name that is not valid stays as it is.
func (n *Node) Resolve(name string) string {
	if global, err := n.resolve(name); err == nil {
		return global
	}
	return name
}

func (n *Node) resolve(name string) (string, error) {
	var global *C.char
	err := tryNamed(ownSpelling(name), func(name *C.char) C.rcl_ret_t {
		return C.rcl_node_resolve_name(n.handle, name, allocator, false, false, &global)
	})
	if err != nil {
		return "", fmt.Errorf("%.100q is not a topic's name: %w", name, err)
	}
	defer free(global)
	return C.GoString(global), nil
}

// ownSpelling turns ROS 1's ~name into ~/name.
func ownSpelling(name string) string {
	if private, ok := strings.CutPrefix(name, "~"); ok && !strings.HasPrefix(private, "/") {
		return "~/" + private
	}
	return name
}

func (n *Node) refuse(err error) {
	if n.conflict == nil {
		n.conflict = err
	}
}

// Join implements transport.Node.
func (n *Node) Join() error {
	if n.conflict != nil {
		return n.conflict
	}
	n.Go(n.watchGraph)
	n.Go(n.followGraph)
	n.Go(func() { n.serve(&n.services) })
	n.Go(func() { n.serve(&n.actions) })
	return nil
}

// fail ends the node for a fault of the middleware's.
func (n *Node) fail(err error) { n.End(&transport.PanicError{Value: err}) }

// Close implements transport.Node.
func (n *Node) Close() {
	n.End(nil)
	n.Wait()
	deadline := time.Now().Add(closeTimeout)
	for _, p := range n.publishers {
		p.finish(deadline)
	}
	for _, s := range n.subscriptions {
		s.drop(func(*reader) bool { return true })
	}
	n.services.close(n)
	n.actions.close(n)
	for _, w := range n.waiters() {
		w.close()
	}
	n.spinner.close()
	if n.handle != nil {
		tidy(func() C.rcl_ret_t { return C.rcl_node_fini(n.handle) })
		free(n.handle)
	}
	if n.context != nil {
		tidy(func() C.rcl_ret_t { return C.rcl_shutdown(n.context) })
		tidy(func() C.rcl_ret_t { return C.rcl_context_fini(n.context) })
		free(n.context)
	}
}

// isMissing reports whether an error is for want of a package.
func isMissing(err error) bool { return errors.Is(err, ErrNotInstalled) }

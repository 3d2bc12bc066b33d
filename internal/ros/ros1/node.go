package ros1

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
)

// ErrShutdown is the cause of a node's end when `rosnode kill` asks for it or a
// namesake takes over.
var ErrShutdown = errors.New("told to shut down")

// A Node is a [transport.Node] for ROS 1. Its topics and services are declared before
// [Node.Join], from one goroutine.
type Node struct {
	*transport.Life
	args Args
	log  *zap.Logger

	ctx    context.Context
	cancel context.CancelCauseFunc

	rpcListener, tcpListener *listener
	rpcServer                *http.Server
	joined                   bool

	publishers map[string]*Publisher
	topics     []*topic // subscribed to, in the order of declaration
	services   map[string]*service
	conflict   error // in the declarations

	spinner       spinner
	connectionIDs atomic.Int32
	reach         reach
}

// NewNode opens the node's ports. It does not yet talk to the master.
// The node ends with ctx, and must be closed.
func NewNode(ctx context.Context, args Args, log *zap.Logger) (*Node, error) {
	n := &Node{
		args: args, log: log,
		publishers: map[string]*Publisher{},
		services:   map[string]*service{},
	}
	var err error
	if n.rpcListener, err = listen(args.Host, maxCalls, log); err != nil {
		return nil, err
	}
	if n.tcpListener, err = listen(args.Host, maxConnections, log); err != nil {
		return nil, errors.Join(err, n.rpcListener.Close())
	}
	if err = n.spinner.open(); err != nil {
		return nil, errors.Join(err, n.rpcListener.Close(), n.tcpListener.Close())
	}
	n.Life = transport.NewLife(ctx, log)
	n.ctx, n.cancel = n.Context(), n.End
	n.rpcServer = n.newRPCServer()
	n.Go(func() {
		<-n.ctx.Done()
		n.Wake()
	})
	return n, nil
}

// Name returns the node's global name.
func (n *Node) Name() string { return n.args.Name }

// Encoding implements transport.Node.
func (*Node) Encoding() msgs.Encoding { return msgs.ROS1 }

// Resolve returns the global name that a name stands for, after remapping.
func (n *Node) Resolve(name string) string { return n.args.Resolve(name) }

// URI returns the address of the node's XML-RPC server.
func (n *Node) URI() string { return "http://" + n.address(n.rpcListener) + "/" }

func (n *Node) address(l *listener) string {
	return net.JoinHostPort(n.args.Host, fmt.Sprint(l.port()))
}

// Join starts serving peers and keeps the node registered with the master, whenever
// that is running.
func (n *Node) Join() error {
	if n.conflict != nil {
		return n.conflict
	}
	n.joined = true
	n.Go(func() { _ = n.rpcServer.Serve(n.rpcListener) }) // returns only when closed
	n.Go(n.acceptConnections)
	n.Go(n.stayRegistered)
	n.Go(n.checkOwnName)
	return nil
}

// Close delivers what has been published, unregisters and releases everything. It waits
// only briefly for any peer. Spin must not be running.
func (n *Node) Close() {
	n.cancel(nil)
	_ = n.tcpListener.Close()

	// Delivery comes first: a subscriber that hears of the unregistration hangs up unread.
	deadline := time.Now().Add(closeTimeout)
	for _, p := range n.publishers {
		p.finish(deadline)
	}
	ctx, cancel := context.WithDeadline(context.Background(), deadline)
	defer cancel()
	if n.rpcServer.Shutdown(ctx) != nil {
		_ = n.rpcServer.Close()
	}
	_ = n.rpcListener.Close()
	n.Wait()
	n.spinner.close()
	n.unregister()
}

// sleep waits for the duration or a nudge, and reports whether the node goes on.
func (n *Node) sleep(d time.Duration, nudge <-chan struct{}) bool {
	select {
	case <-n.ctx.Done():
	case <-nudge:
	case <-time.After(d):
	}
	return n.ctx.Err() == nil
}

// signal leaves a token in a channel of capacity one.
func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

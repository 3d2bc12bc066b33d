package ros1

import (
	"context"
	"errors"
	"fmt"

	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/internal/ros/ros1/xmlrpc"
)

// A refusal is a well-formed answer that says no.
type refusal string

func (r refusal) Error() string { return string(r) }

func isRefusal(err error) bool {
	return errors.As(err, new(refusal))
}

// call makes a call of ROS's convention: the caller's name first, and an answer of
// [code, text, value].
func (n *Node) call(ctx context.Context, uri, method string, params ...any) (any, error) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	result, err := xmlrpc.Call(ctx, uri, method, append([]any{n.Name()}, params...)...)
	if err != nil {
		return nil, err
	}
	answer := listOf(result)
	if len(answer) != 3 {
		return nil, fmt.Errorf("the answer to %s is not [code, text, value]", method)
	}
	if answer[0] != codeSuccess {
		return nil, refusal(fmt.Sprintf("%s: %.200v", method, answer[1]))
	}
	return answer[2], nil
}

func (n *Node) callMaster(method string, params ...any) (any, error) {
	return n.call(n.ctx, n.args.Master, method, params...)
}

// Param returns a parameter, a namespace of them as a map, or nil if there is neither.
func (n *Node) Param(ctx context.Context, name string) (any, error) {
	value, err := n.call(ctx, n.args.Master, "getParam", n.Resolve(name))
	if isRefusal(err) {
		return nil, nil
	}
	return value, err
}

// SetParam sets a parameter to a value of one of the types of package xmlrpc.
func (n *Node) SetParam(name string, value any) error {
	_, err := n.callMaster("setParam", n.Resolve(name), value)
	return err
}

// stayRegistered registers, and does so again after the master has restarted or been
// out of reach, when its updates may have been lost.
func (n *Node) stayRegistered() {
	err := n.register()
	for ; err != nil; err = n.register() {
		if !n.sleep(masterPeriod, nil) {
			return
		}
		n.log.Warn("cannot register with the master", zap.Error(err))
	}

	for n.sleep(masterPeriod, nil) {
		wasLost := err != nil
		err = n.checkRegistration(wasLost)
		if err == nil {
			n.checkReach()
		} else if !wasLost && n.ctx.Err() == nil {
			n.log.Warn("lost the master; topics that are connected go on", zap.String("master", n.args.Master), zap.Error(err))
		}
	}
}

func (n *Node) checkRegistration(wasLost bool) error {
	uri, err := n.callMaster("lookupNode", n.Name())
	switch {
	case err != nil && !isRefusal(err):
		return err
	case err == nil && uri != n.URI():
		// The master's own shutdown call is late or lost.
		n.cancel(fmt.Errorf("%w: a node of the same name has taken over, at %.100v", ErrShutdown, uri))
		return nil
	case err == nil && !wasLost:
		return nil
	}
	if err := n.register(); err != nil {
		return err
	}
	n.log.Info("registered with the master again")
	return nil
}

func (n *Node) serviceURI() string { return "rosrpc://" + n.address(n.tcpListener) }

// register stops at once after a shutdown call, as the node's context has then ended:
// one more registration would take the name back from a namesake.
func (n *Node) register() error {
	for name, p := range n.publishers {
		if _, err := n.callMaster("registerPublisher", name, p.kind.Name, n.URI()); err != nil {
			return err
		}
	}
	for name := range n.services {
		if _, err := n.callMaster("registerService", name, n.serviceURI(), n.URI()); err != nil {
			return err
		}
	}
	for _, t := range n.topics {
		updates := t.updateCount()
		uris, err := n.callMaster("registerSubscriber", t.name, t.typeName(), n.URI())
		if err != nil {
			return err
		}
		t.listUnlessUpdated(uris, updates)
	}
	return nil
}

// unregister does what it can in a short time. The master ignores it if the name has
// passed to a namesake.
func (n *Node) unregister() {
	if !n.joined {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), closeTimeout)
	defer cancel()
	withdraw := func(method, name, uri string) { _, _ = n.call(ctx, n.args.Master, method, name, uri) }
	for name := range n.publishers {
		withdraw("unregisterPublisher", name, n.URI())
	}
	for _, t := range n.topics {
		withdraw("unregisterSubscriber", t.name, n.URI())
	}
	for name := range n.services {
		withdraw("unregisterService", name, n.serviceURI())
	}
}

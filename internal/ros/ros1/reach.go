package ros1

import (
	"context"
	"fmt"
	"sync/atomic"

	"github.com/wayahead-robotics/wayahead/internal/ros/ros1/hosts"
)

// reach is what is known of whether others can call this node. If they cannot, the master
// never tells it of new publishers, and nobody gets its messages.
type reach struct {
	called atomic.Bool
	// missed counts the checks in a row at which somebody should have called.
	missed  int
	trouble atomic.Pointer[error]
}

// Trouble says why other nodes cannot reach this one, or returns nil if nothing suggests that.
func (n *Node) Trouble() error {
	if trouble := n.reach.trouble.Load(); trouble != nil && !n.reach.called.Load() {
		return *trouble
	}
	return nil
}

func (n *Node) reportReach(cause string) {
	trouble := fmt.Errorf("%s: set ROS_IP to this machine's address", cause)
	if n.reach.trouble.CompareAndSwap(nil, &trouble) {
		n.log.Warn(trouble.Error())
	}
}

func (n *Node) checkOwnName() {
	ctx, cancel := context.WithTimeout(n.ctx, callTimeout)
	defer cancel()
	if _, err := hosts.Lookup(ctx, n.args.Host); err != nil && n.ctx.Err() == nil && !n.reach.called.Load() {
		n.reportReach(fmt.Sprintf("our own host name %q does not resolve, so no other node can reach this one", n.args.Host))
	}
}

// checkReach notices a name that resolves here but not elsewhere, and a firewall.
func (n *Node) checkReach() {
	const patience = 3 // checks
	if n.reach.called.Load() || n.reach.trouble.Load() != nil {
		return
	}
	if n.reach.missed++; !n.expectsCall() {
		n.reach.missed = 0
	} else if n.reach.missed == patience {
		n.reportReach(fmt.Sprintf("other nodes do not reach this one at %s, by its name or through a firewall", n.URI()))
	}
}

// expectsCall reports whether the master lists a subscriber of ours, or a publisher of which we were not told.
func (n *Node) expectsCall() bool {
	published, subscribed, _ := n.systemState(n.ctx)
	for name := range n.publishers {
		if len(listOf(subscribed[name])) > 0 {
			return true
		}
	}
	for _, t := range n.topics {
		if len(listOf(published[t.name])) > 0 && !t.hasSources() {
			return true
		}
	}
	return false
}

func (t *topic) hasSources() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return len(t.sources) > 0
}

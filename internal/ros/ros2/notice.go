//go:build ros2

package ros2

import (
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"
)

// settling is how long a fault must last to be logged. A peer is heard of before its name is,
// and one that changes its type is briefly there with both.
const settling = 500 * time.Millisecond

// A notice is what is wrong with a topic at present. Any goroutine may read it.
type notice struct {
	mu     sync.Mutex
	text   string
	since  time.Time
	logged bool
}

func (n *notice) String() string {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.text
}

func (n *notice) set(text string) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if text != n.text {
		n.text, n.since, n.logged = text, time.Now(), false
	}
}

// warn sets the text, and logs it once when it has settled. Only one goroutine may call it.
func (n *notice) warn(log *zap.Logger, text string) {
	if n.set(text); text != "" && !n.logged && time.Since(n.since) >= settling {
		n.logged = true
		log.Warn(text)
	}
}

// first is always the same one of several texts, so that a notice does not flicker.
func first(texts []string) string {
	if texts == nil {
		return ""
	}
	return slices.Min(texts)
}

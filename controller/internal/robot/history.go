package robot

import (
	"time"

	"github.com/wayahead-robotics/wayahead/timing"
)

// history holds the latest commands. Each holds until the next, and before the first
// the base stood.
type history struct {
	ring  [256]sent
	count int
}

type sent struct {
	at    timing.Time
	twist Twist
}

func (h *history) back(n int) *sent { return &h.ring[(h.count-1-n)%len(h.ring)] }

func (h *history) add(at timing.Time, twist Twist) {
	// Commands that are nearer than this share an entry, so the ring spans two seconds at any rate.
	const resolution = 8 * time.Millisecond
	if h.count == 0 || at.Sub(h.back(0).at) >= resolution {
		h.count++
		h.back(0).at = at
	}
	h.back(0).twist = twist
}

// mean returns the mean command over a span of time.
func (h *history) mean(from, to timing.Time) (mean Twist) {
	span := to.Sub(from).Seconds()
	for n := 0; n < min(h.count, len(h.ring)) && to > from; n++ {
		if entry := h.back(n); entry.at < to {
			begin := max(entry.at, from)
			mean, to = mean.Along(entry.twist, to.Sub(begin).Seconds()/span), begin
		}
	}
	return mean
}

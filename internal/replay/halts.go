package replay

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	// askPeriod is how often a halt's reason is asked for. The live log looks as often.
	askPeriod = 250 * time.Millisecond
	// shortestHalt is how long a reason must have held in all to be noted, as in the live log.
	shortestHalt = time.Second
	// mostHalts bounds the reasons that are kept.
	mostHalts = 16
)

// halts collects why the robot was lost or stopped during a run, which a live node logs as it happens.
type halts struct {
	causes []halt
	// current is the index of the cause that holds, if halted is set. asked is when that was last checked.
	current int
	halted  bool
	asked   timing.Time
}

type halt struct {
	state  controller.State
	reason string
	first  timing.Time
	total  time.Duration
}

// tick takes each output, and the time that was replayed since the last. reason says why nothing moves.
func (h *halts) tick(out *controller.Output, elapsed time.Duration, reason func() string) {
	if h.halted {
		h.causes[h.current].total += elapsed
	}
	if out.State != controller.Lost && out.State != controller.Stopped {
		h.halted = false
		return
	}
	if h.halted && h.causes[h.current].state == out.State && out.Time.Sub(h.asked).Abs() < askPeriod {
		return
	}
	now := halt{state: out.State, reason: reason(), first: out.Time}
	h.asked, h.current = out.Time, slices.IndexFunc(h.causes, func(c halt) bool { return c.state == now.state && c.reason == now.reason })
	if h.current < 0 && len(h.causes) < mostHalts {
		h.current, h.causes = len(h.causes), append(h.causes, now)
	}
	h.halted = h.current >= 0
}

func (h *halts) notes() (notes []string) {
	for _, c := range h.causes {
		if c.total < shortestHalt || c.reason == "" {
			continue
		}
		note := fmt.Sprintf("%v for %.1f s, first at t=%v: %s", c.state, c.total.Seconds(), c.first, c.reason)
		if c.state == controller.Lost && !strings.Contains(c.reason, "timeout") {
			note += " (timeout sets how long it may be missing)"
		}
		notes = append(notes, note)
	}
	return notes
}

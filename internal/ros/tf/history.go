package tf

import (
	"sort"
	"time"

	"github.com/wayahead-robotics/wayahead/timing"
)

const (
	historySpan   = 10 * time.Second
	historyLength = 1024
)

type entry struct {
	stamp     timing.Time
	transform Transform
}

// history is a ring of entries in the order of their stamps. Its capacity is a power of two.
type history struct {
	ring         []entry
	first, count int
}

func (h *history) at(i int) *entry { return &h.ring[(h.first+i)&(len(h.ring)-1)] }

func (h *history) newest() *entry { return h.at(h.count - 1) }

// search returns the index of the first entry that is not before stamp.
func (h *history) search(stamp timing.Time) int {
	if h.count == 0 || h.newest().stamp < stamp {
		return h.count
	}
	return sort.Search(h.count, func(i int) bool { return h.at(i).stamp >= stamp })
}

// insert puts e in its place, in that of an entry with the same stamp if there is one.
func (h *history) insert(e entry) {
	for h.count > 0 && (h.count == historyLength || e.stamp.Sub(h.at(0).stamp) > historySpan) {
		h.first, h.count = h.first+1, h.count-1
	}
	place := h.search(e.stamp)
	if place == h.count || h.at(place).stamp != e.stamp {
		h.grow()
		for i := h.count - 1; i > place; i-- {
			*h.at(i) = *h.at(i - 1)
		}
	}
	*h.at(place) = e
}

// grow adds one entry at the end.
func (h *history) grow() {
	if h.count == len(h.ring) {
		larger := make([]entry, max(1, 2*h.count))
		for i := range h.count {
			larger[i] = *h.at(i)
		}
		h.ring, h.first = larger, 0
	}
	h.count++
}

// sample returns the transform at a stamp that the history covers, and whether it
// is changing there. A lone entry may be.
func (h *history) sample(stamp timing.Time) (transform Transform, moving bool) {
	i := h.search(stamp)
	after := h.at(i)
	if i == 0 {
		return after.transform, h.count == 1 || after.transform != h.at(1).transform
	}
	before := h.at(i - 1)
	if moving = before.transform != after.transform; !moving || after.stamp == stamp {
		return after.transform, moving
	}
	fraction := float64(stamp-before.stamp) / float64(after.stamp-before.stamp)
	return Interpolate(before.transform, after.transform, fraction), true
}

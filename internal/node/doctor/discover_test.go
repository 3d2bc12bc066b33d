package doctor

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
)

// lateGraph shows one more topic at each of some times.
type lateGraph struct {
	transport.Node
	began time.Time
	times []time.Duration
}

func (g lateGraph) Graph(context.Context) (topics []transport.Topic, err error) {
	for _, at := range g.times {
		if time.Since(g.began) >= at {
			topics = append(topics, transport.Topic{Publishers: []transport.Endpoint{{}}})
		}
	}
	return topics, nil
}

func TestDiscoveryOutlastsLostAnnouncements(t *testing.T) {
	for _, times := range [][]time.Duration{nil, {0, 3 * time.Second}, {6 * time.Second, 9 * time.Second}} {
		synctest.Test(t, func(t *testing.T) {
			r := &Report{ros2: true}
			if err := r.discover(t.Context(), lateGraph{began: time.Now(), times: times}); err != nil || len(r.graph) != len(times) {
				t.Errorf("of topics that turn up at %v, %d were found: %v", times, len(r.graph), err)
			}
		})
	}
}

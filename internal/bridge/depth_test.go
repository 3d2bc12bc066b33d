package bridge

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

func walksOff(s float64) complex128 { return complex(1.5+0.4*s, 0) }

// formats makes a single point, or a list, of what a detector sees.
var formats = map[string]func(msgs.Header, r3.Vec) msgs.Message{
	"point": func(h msgs.Header, seen r3.Vec) msgs.Message { return &msgs.PointStamped{Header: h, Point: seen} },
	"list": func(h msgs.Header, seen r3.Vec) msgs.Message {
		return &msgs.PoseArray{Header: h, Poses: []msgs.Pose{{Position: seen}}}
	},
}

// expectFollowing runs on, and checks that the robot stays straight behind the person.
func (s *scene) expectFollowing(seconds, farthest float64) {
	s.t.Helper()
	for range int(seconds * 10) {
		s.run(0.1)
		if gap := real(s.person(s.seconds()) - s.position); gap < 0.55 || gap > farthest || s.stray > 0.1 || math.Abs(s.yaw) > 0.2 {
			s.t.Fatalf("%.2f m behind at %.1f s, %.2f m aside, turned by %.2f: %s", gap, s.seconds(), s.stray, s.yaw, s.Reason())
		}
	}
}

func TestADepthThatFlickersToTheBackgroundIsIgnored(t *testing.T) {
	for format, message := range formats {
		for _, c := range []struct {
			share float64
			// wall is the background's depth, or zero for any. The first few samples are all of it.
			wall  float64
			first int
		}{{0.3, 0, 0}, {0.5, 0, 1}, {0.3, 5, 3}} {
			t.Run(fmt.Sprint(format, c), func(t *testing.T) {
				s := newScene(t, nil, nil, standoff)
				s.person, s.detect = walksOff, func(h msgs.Header, seen r3.Vec) msgs.Message {
					if s.dice.Float64() >= c.share && s.steps >= 5*c.first {
						return message(h, seen)
					} else if c.wall > 0 {
						return message(h, r3.Scale((c.wall+0.02*s.dice.NormFloat64())/seen.X, seen))
					}
					return message(h, r3.Scale(1.5+3.5*s.dice.Float64(), seen))
				}
				s.expectFollowing(6, 2.2)
				s.expectFollowing(3, 1.7)
				s.expectFinding("flickers")
			})
		}
	}
}

func TestTheDepthGateLetsRealMotionPass(t *testing.T) {
	for name, c := range map[string]struct {
		period, noise float64
		depth         func(s float64) float64
		// most is how many samples may be dropped.
		most int
	}{
		"a noisy walker":     {0.033, 0.1, func(s float64) float64 { return 4 + 2*math.Sin(s) }, 0},
		"a runner, seldom":   {0.5, 0.02, func(s float64) float64 { return 1 + 4*s }, 1},
		"a car":              {0.1, 0.02, func(s float64) float64 { return 2 + 15*s }, 2},
		"a car coming":       {0.1, 0.02, func(s float64) float64 { return 152 - 15*s }, 0},
		"another, far off":   {0.1, 0.02, func(s float64) float64 { return 2 + 4*math.Floor(s/6) }, 10},
		"someone in between": {0.1, 0.02, func(s float64) float64 { return 4 - 2*math.Floor(math.Mod(s, 2)/1.85) }, 0},
	} {
		var gate depthGate
		dice, dropped := rand.New(rand.NewPCG(1, 2)), 0
		for s := 0.0; s < 10; s += c.period {
			if background, _ := gate.judge(r3.Vec{X: c.depth(s) + c.noise*dice.NormFloat64()}, r3.Vec{}, at(s)); background {
				dropped++
			}
		}
		if dropped > c.most {
			t.Errorf("%s: %d samples dropped", name, dropped)
		}
	}
}

func TestNobodyIsAtTheCamerasOrigin(t *testing.T) {
	for format, message := range formats {
		t.Run(format, func(t *testing.T) {
			s := newScene(t, nil, nil, standoff)
			s.person, s.detect = walksOff, func(h msgs.Header, seen r3.Vec) msgs.Message {
				if now := s.seconds(); now < 0.3 || now > 3 && now < 4.5 {
					seen = r3.Vec{}
				}
				return message(h, seen)
			}
			s.expectFollowing(8, 2.2)
			s.expectFinding("(0, 0, 0)")
		})
	}
}

func TestTheOriginOfATagsOwnFrameIsATarget(t *testing.T) {
	r := newRig(t, func(c *controller.Config) { c.Frame = "odom" })
	r.mount("camera")
	r.every(0.1, 0, 1, func(s float64) {
		r.stand(s, 0)
		r.send(s, TF, transform("camera", "tag", s, planar(2, 1, 0)))
		r.send(s, Target, pose("tag", s, 0, 0))
	})
	r.expectTarget("odom", 2, 1)
}

func TestLegsThatAreNearerThanTheirDetectionAreTheTargets(t *testing.T) {
	for _, beyond := range []float64{0.2, 0.3, 0.35} {
		t.Run(fmt.Sprint(beyond), func(t *testing.T) {
			s := newScene(t, &byTheBook, office, standoff)
			s.person, s.detect = walksOff, func(h msgs.Header, seen r3.Vec) msgs.Message {
				return &msgs.PointStamped{Header: h, Point: r3.Add(seen, r3.Scale(beyond, r3.Unit(seen)))}
			}
			s.expectFollowing(8, 2)
		})
	}
}

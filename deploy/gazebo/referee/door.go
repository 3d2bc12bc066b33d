package main

import (
	"context"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
)

// The robot of jackal.world starts at (−2.25, 3) and faces along y. A wall lies across its way, with
// a door of 0.8 m off to the right. The person takes that at a slant, and turns left along the wall.
var (
	jackal     = outline{length: 0.46, width: 0.42}
	walls      = []solid{wall(r3.Vec{X: -9, Y: 8}, r3.Vec{X: -0.4, Y: 8.15}), wall(r3.Vec{X: 0.4, Y: 8}, r3.Vec{X: 6, Y: 8.15})}
	personsWay = walk{{X: -2.25, Y: 4}, {X: -2.25, Y: 5}, {X: -0.1, Y: 7.2}, {X: -0.1, Y: 9}, {X: -5, Y: 9}}
)

const (
	walkingSpeed = 1.0  // m/s
	strideLength = 1.2  // m, of two steps
	hipWidth     = 0.2  // m, between the legs' centres
	legRadius    = 0.06 // m
	personRadius = 0.2  // m
	standing     = 2 * time.Second
	doorScene    = 20 * time.Second
)

// personModel has no body for the laser, which sees the legs.
const personModel = `<model name="target"><static>true</static><link name="hips"/>
<plugin name="sensor" filename="libgazebo_ros_p3d.so">
<bodyName>hips</bodyName><topicName>target</topicName><frameName>world</frameName><updateRate>10</updateRate>
</plugin></model>`

var legs = map[string]float64{"left_leg": 1, "right_leg": -1}

// throughDoor has the robot follow a person, whom a detector on the robot reports in the base's frame.
func throughDoor(ctx context.Context, s stage) (figures []figure, err error) {
	t := trial{name: "door", robot: "jackal", sensor: true, arguments: []string{"--set", "standoff=1"}}
	t.scenery = []string{staticModel("walls", r3.Vec{}, walls...), personModel}
	for name := range legs {
		t.scenery = append(t.scenery, staticModel(name, personsWay[0], post(r3.Vec{}, legRadius)))
	}
	err = s.play(ctx, t, func(w *world) error {
		w.sensor.frame = w.inBaseFrame
		for range doorScene / stepLength {
			w.placePerson(walkingSpeed * max(w.now.Time.Sub(0)-standing, 0).Seconds())
			if err := w.step(); err != nil {
				return err
			}
		}
		figures = doorFigures(w.track)
		return nil
	})
	return figures, err
}

func doorFigures(track []moment) []figure {
	last, farthest, contacts := track[len(track)-1], 0.0, 0.0
	for _, m := range track {
		farthest = max(farthest, distance(m.Robot, m.Target))
	}
	if last.Touched != "" {
		contacts = 1
	}
	return []figure{
		{"Following a person through a door: runs with a contact", "", contacts, atMost(0)},
		{"Least room left to the person", "cm", centimetres * jackal.clearance(track, personRadius), atLeast(1)},
		{"Largest distance from the person", "m", farthest, atMost(2.5)},
		{"Standoff error at the end", "cm", centimetres * math.Abs(distance(last.Robot, last.Target)-standoff), atMost(30)},
	}
}

// placePerson puts the person that far along their way, with each leg swinging ahead in turn.
func (w *world) placePerson(along float64) {
	along = min(along, personsWay.length())
	hips, ahead := personsWay.rounded(along)
	yaw := math.Atan2(ahead.Y, ahead.X)
	w.order("place target", hips.X, hips.Y, yaw)
	swing := strideLength / (2 * math.Pi) * math.Sin(2*math.Pi*along/strideLength) // so that a planted foot rests
	for name, side := range legs {
		leg := r3.Add(hips, r3.Rotate(r3.Vec{X: side * swing, Y: side * hipWidth / 2}, yaw, r3.Vec{Z: 1}))
		w.order("place", name, leg.X, leg.Y, yaw)
	}
}

// inBaseFrame returns a sighting as the robot saw it, at its stamp.
func (w *world) inBaseFrame(sighting msgs.PoseStamped) msgs.PoseStamped {
	then := w.track[sighting.Header.Stamp.Sub(w.track[0].Time)/stepLength]
	sighting.Header.Frame = "base_link"
	sighting.Pose = msgs.Pose{Position: then.inBase(sighting.Pose.Position), Orientation: msgs.Yaw(0)}
	return sighting
}

// A walk is the corners of a person's way.
type walk []r3.Vec

func (k walk) length() (sum float64) {
	for i, corner := range k[1:] {
		sum += distance(k[i], corner)
	}
	return sum
}

// at returns the point that far along, or beyond either end.
func (k walk) at(along float64) r3.Vec {
	for len(k) > 2 && along > distance(k[0], k[1]) {
		k, along = k[1:], along-distance(k[0], k[1])
	}
	return r3.Add(k[0], r3.Scale(along, r3.Unit(r3.Sub(k[1], k[0]))))
}

// rounded returns the place and the direction of somebody who takes a stride to turn each corner.
func (k walk) rounded(along float64) (place, ahead r3.Vec) {
	const samples = 25
	for i := range samples {
		place = r3.Add(place, r3.Scale(1.0/samples, k.at(along+strideLength*(float64(i)/(samples-1)-0.5))))
	}
	return place, r3.Sub(k.at(along+strideLength/2), k.at(along-strideLength/2))
}

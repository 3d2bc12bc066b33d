package report

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
)

// A playback is what player.js draws. Places are flat lists of x and y, in metres from the
// first frame's center.
type playback struct {
	Legend []legendEntry `json:"-"`

	Frames []playbackFrame `json:"frames"`
	// Obstacles and Hits hold x, y, first frame and last frame.
	Obstacles numbers `json:"obstacles"`
	Hits      numbers `json:"hits"`
	// Fixed is what never changes.
	Fixed      []playbackShape   `json:"fixed"`
	Outline    numbers           `json:"outline"`
	BodyRadius float64           `json:"bodyRadius"`
	Colors     map[string]string `json:"colors"`
}

type playbackFrame struct {
	Seconds float64 `json:"t"`
	State   string  `json:"state"`
	// Guard is its verdict, if it braked, and Hazard is where the cause was.
	Guard  string  `json:"guard,omitempty"`
	Hazard numbers `json:"hazard,omitempty"`
	// Robot and Waypoint hold x, y and yaw, and Command holds linear x and y and the turn rate.
	Robot    numbers `json:"robot,omitempty"`
	Waypoint numbers `json:"waypoint"`
	Command  numbers `json:"command,omitempty"`
	Target   numbers `json:"target,omitempty"`
	Plan     numbers `json:"plan,omitempty"`
	People   numbers `json:"people,omitempty"`
	// Movers holds x, y, their rates and the radius.
	Movers numbers `json:"movers,omitempty"`
	// Tracked are the people whom the controller knows of, but for the Followed.
	Tracked  numbers `json:"tracked,omitempty"`
	Followed numbers `json:"followed,omitempty"`
	// Room holds where in the room the frame's center was, and by how much to turn the frame about that.
	Room numbers `json:"room,omitempty"`
}

type playbackShape struct {
	Points numbers `json:"points"`
	Color  string  `json:"color"`
	Width  float64 `json:"width"`
	Dash   float64 `json:"dash"`
	Fill   float64 `json:"fill"`
}

// numbers are written to two decimals, and as null where they cannot be shown.
type numbers []float64

func (list numbers) MarshalJSON() ([]byte, error) {
	text := []byte{'['}
	for i, x := range list {
		if i > 0 {
			text = append(text, ',')
		}
		if math.Abs(x) < largestShown {
			text = strconv.AppendFloat(text, math.Round(100*x)/100, 'g', -1, 64)
		} else {
			text = append(text, "null"...)
		}
	}
	return append(text, ']'), nil
}

// playback returns nil for a run that is too short to play.
func (r *Run) playback(around surroundings) *playback {
	if len(r.film.frames) < 2 {
		return nil
	}
	p := &playback{Outline: origin{}.places(r.outline()...), BodyRadius: r.BodyRadius, Colors: map[string]string{}}
	origin := origin(topView(r.film.frames[0].center()))
	for i := range r.film.frames {
		p.Frames = append(p.Frames, r.playbackFrame(&r.film.frames[i], origin))
	}
	for i, c := range around.drift {
		p.Frames[i].Room = append(origin.places(c.to), c.turn)
	}
	p.Obstacles, p.Hits = origin.sightings(around.obstacles), origin.sightings(around.hits)
	fixed := r.scenery()
	for _, series := range fixed {
		if pen := series.Style.pen(); pen.width > 0 {
			p.Fixed = append(p.Fixed, playbackShape{origin.places(series.Points...), series.Color.css(), float64(pen.width), float64(pen.dash), pen.fill})
		}
	}
	moving := func(name string, color Color, style Style, in func(playbackFrame) numbers) {
		p.Colors[name] = color.css()
		if slices.ContainsFunc(p.Frames, func(f playbackFrame) bool { return len(in(f)) > 0 }) {
			fixed = append(fixed, Series{Name: name, Color: color, Style: style, Points: []Point{{}}})
		}
	}
	moving("robot", Green, Area, func(f playbackFrame) numbers { return f.Robot })
	moving("waypoint", Blue, Dots, func(f playbackFrame) numbers { return f.Waypoint })
	moving("plan", Blue, Line, func(f playbackFrame) numbers { return f.Plan })
	moving("target", Ink, Pins, func(f playbackFrame) numbers { return f.Target })
	moving("people", Grey, Pins, func(f playbackFrame) numbers { return f.People })
	moving("scans", Sky, Dots, func(playbackFrame) numbers { return p.Hits })
	moving("obstacles", Red, Dots, func(playbackFrame) numbers { return p.Obstacles })
	moving("movers", Purple, Area, func(f playbackFrame) numbers { return f.Movers })
	moving("tracked", Grey, Area, func(f playbackFrame) numbers { return f.Tracked })
	moving("followed", Orange, Area, func(f playbackFrame) numbers { return f.Followed })
	moving("guard", Red, Line, func(f playbackFrame) numbers { return f.Hazard })
	p.Legend = Chart{Series: fixed}.legend()
	return p
}

func (r *Run) playbackFrame(f *frame, origin origin) playbackFrame {
	pose := func(position r3.Vec, yaw float64) numbers { return append(origin.places(topView(position)), yaw) }
	shown := playbackFrame{
		Seconds: math.Round(1000*f.seconds) / 1000, State: f.out.State.String(), Waypoint: pose(f.out.Position, f.out.Yaw),
		Plan: origin.places(f.plan...), People: origin.places(f.people...),
	}
	if verdict := f.out.Guard; verdict.Cause != "" {
		shown.Guard, shown.Hazard = verdict.String(), origin.places(topView(f.center()), topView(verdict.Position))
	}
	if f.robot != nil {
		shown.Robot = pose(f.robot.Position, f.robot.Yaw)
	}
	if command := f.out.Command; drives(&r.Config) {
		shown.Command = numbers{command.Linear.X, command.Linear.Y, command.YawRate}
	}
	if f.target != nil {
		shown.Target = origin.places(topView(*f.target))
	} else if f.out.HasTarget {
		shown.Target = origin.places(topView(f.out.Predicted))
	}
	for _, mover := range f.movers {
		shown.Movers = append(append(shown.Movers, origin.places(topView(mover.Position))...), mover.Velocity.X, mover.Velocity.Y, mover.Radius)
	}
	for _, person := range f.tracked {
		list := &shown.Tracked
		if person.Followed {
			list = &shown.Followed
		}
		*list = append(*list, origin.places(topView(person.Position))...)
	}
	return shown
}

func drives(config *controller.Config) bool { return config.Drive != "" && config.Drive != "none" }

// An origin keeps a map's large coordinates short.
type origin Point

func (o origin) sightings(all []sighting) (list numbers) {
	for _, seen := range all {
		list = append(append(list, o.places(seen.at)...), float64(seen.first), float64(seen.last))
	}
	return list
}

func (o origin) places(points ...Point) (list numbers) {
	for _, p := range points {
		list = append(list, p.X-o.X, p.Y-o.Y)
	}
	return list
}

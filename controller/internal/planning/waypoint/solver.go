package waypoint

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/world"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/objective"
	"github.com/wayahead-robotics/wayahead/timing"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// solver is the waypoint's cost, and the tracker that follows its minimiser.
type solver struct {
	tracker *tracking.Tracker
	running bool
	// The cost's time is in seconds since origin. The aim was taken at aimedAt, and its
	// point then is kept because nearly every evaluation asks for it.
	origin     timing.Time
	aim        world.Aim
	aimedAt    float64
	aimedPoint actuation.Point

	// terms begins with one of the two pulls, and goes on with tether and zones.
	terms    objective.Sum
	target   objective.Target
	standoff objective.Standoff
	zones    actuation.Zones

	scratch    []float64
	evaluation objective.Evaluation
}

func newSolver(dims int) *solver {
	s := &solver{scratch: make([]float64, dims), evaluation: objective.Evaluation{Gradient: make([]float64, dims)}}
	s.target.Trajectory, s.standoff.Trajectory, s.standoff.Anchor = s, s, make([]float64, dims)
	return s
}

func (s *solver) configure(settings *Settings) error {
	options, zones := settings.Options, settings.Zones
	// The backward differences are taken of the samples, at their own stamps, and reach
	// the tracker as the cost's drift. Its own would be over the ticks.
	if options.Method.Predictor() != tracking.NoPrediction {
		options.Method = tracking.Combine(tracking.Exact, options.Method.Corrector())
	}
	tracker, err := tracking.New(&s.terms, make([]float64, settings.Dims), options)
	if err != nil {
		return err
	}
	s.tracker, s.running, s.zones, s.terms = tracker, false, zones, objective.Sum{&s.target}
	if settings.Tether != nil {
		s.terms = append(s.terms, settings.Tether)
	}
	for _, circle := range zones.KeepOuts {
		s.terms = append(s.terms, &objective.KeepOut{Center: level(circle.Center), Radius: circle.Radius, Margin: settings.Margin})
	}
	for _, wall := range zones.Walls {
		s.terms = append(s.terms, &objective.Wall{Point: level(wall.Point), Normal: level(wall.Normal), Margin: settings.Margin})
	}
	return nil
}

// At implements objective.Trajectory.
func (s *solver) At(position, velocity []float64, t float64) {
	point := s.aimedPoint
	if t != s.aimedAt {
		point = s.aim.Point(t - s.aimedAt)
	}
	store(position, point.Position)
	store(velocity, point.Velocity)
}

// pause makes the next solve start afresh.
func (s *solver) pause() {
	s.running = false
	s.tracker.Reset()
}

// problem is what one tick asks of the solver.
type problem struct {
	aim world.Aim
	// from is where a fresh start begins, and the standoff is kept on anchor's side.
	from, anchor r3.Vec
	standoff     float64
}

// solve predicts with the last tick's cost, then corrects with this one's.
func (s *solver) solve(now timing.Time, p *problem, budget timing.Budget) (actuation.Point, tracking.Result) {
	if !s.running {
		s.running, s.origin = true, now
		s.moveTo(p.from)
	}
	t := now.Sub(s.origin).Seconds()
	s.tracker.Predict(t)

	s.aim, s.aimedAt, s.aimedPoint, s.terms[0] = p.aim, t, p.aim.Point(0), &s.target
	if p.standoff > 0 {
		s.terms[0], s.standoff.Distance = &s.standoff, p.standoff
		store(s.standoff.Anchor, p.anchor)
	}
	if len(s.zones.KeepOuts) > 0 {
		s.leaveSaddle(t, p.unconstrained())
	}
	result := s.tracker.Correct(t, budget)
	s.tracker.Velocity(s.scratch)
	return actuation.Point{Position: geom.Vector(s.tracker.X()), Velocity: geom.Vector(s.scratch)}, result
}

// unconstrained is the minimiser if there were no tether and no zones.
func (p *problem) unconstrained() r3.Vec {
	point := p.aim.Point(0).Position
	towards := vec3.Sub(p.anchor, point)
	if towards == (r3.Vec{}) {
		towards.X = -1
	}
	return vec3.Add(point, vec3.Scale(p.standoff/vec3.Norm(towards), towards))
}

// leaveSaddle moves the iterate next to the goal if it costs less there. Descent alone
// would stay on the near side of a keep-out whose center the target went through.
func (s *solver) leaveSaddle(t float64, goal r3.Vec) {
	if !s.constrained(goal) {
		return
	}
	s.evaluation.Evaluate(&s.terms, s.tracker.X(), t)
	here := s.evaluation.Value
	store(s.scratch, s.zones.Clear(goal))
	if s.evaluation.Evaluate(&s.terms, s.scratch, t); s.evaluation.Value < here {
		s.tracker.SetX(s.scratch)
	}
}

// constrained reports whether a keep-out pushes on the iterate, or holds the goal.
func (s *solver) constrained(goal r3.Vec) bool {
	return s.zones.Distance(geom.Vector(s.tracker.X())) < 2*s.zones.Clearance || s.zones.Distance(goal) < 0
}

// moveTo makes p the iterate.
func (s *solver) moveTo(p r3.Vec) {
	store(s.scratch, p)
	s.tracker.SetX(s.scratch)
}

func store(dst []float64, v r3.Vec) {
	dst[0], dst[1] = v.X, v.Y
	if len(dst) > 2 {
		dst[2] = v.Z
	}
}

func level(v r3.Vec) [2]float64 { return [2]float64{v.X, v.Y} }

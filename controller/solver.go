package controller

import (
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/objective"
	"github.com/wayahead-robotics/wayahead/timing"
	"github.com/wayahead-robotics/wayahead/tracking"
)

// solver is the robot's cost, and the tracker that follows its minimiser.
type solver struct {
	tracker *tracking.Tracker
	running bool
	// The cost's time is in seconds since origin. The aim was taken at aimedAt, and its
	// point then is kept because nearly every evaluation asks for it.
	origin     timing.Time
	aim        aim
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

func (s *solver) configure(config *Config, zones actuation.Zones) error {
	method, err := tracking.ParseMethod(config.Method)
	if err != nil {
		return err
	}
	// The backward differences are taken of the samples, at their own stamps, and reach
	// the tracker as the cost's drift. Its own would be over the ticks.
	if config.predicts() {
		method = tracking.Combine(tracking.Exact, method.Corrector())
	}
	options := tracking.Options{Method: method, Order: config.order(), Steps: config.Steps, Gamma: config.Gamma}
	if config.Refine.Steps > 0 {
		options.Refine = tracking.Refinement{Corrector: tracking.Gradient, Steps: config.Refine.Steps}
		if config.Refine.With == "newton" {
			options.Refine.Corrector = tracking.Newton
		}
	}
	tracker, err := tracking.New(&s.terms, make([]float64, config.Dims), options)
	if err != nil {
		return err
	}
	s.tracker, s.running, s.zones, s.terms = tracker, false, zones, objective.Sum{&s.target}
	if tether := config.Tether; tether.Mu1 > 0 {
		center := vector(tether.Center)
		s.terms = append(s.terms, &objective.Tether{Center: []float64{center.X, center.Y, center.Z}, Mu1: tether.Mu1, Mu2: tether.Mu2})
	}
	for _, circle := range zones.KeepOuts {
		s.terms = append(s.terms, &objective.KeepOut{Center: level(circle.Center), Radius: circle.Radius, Margin: config.Zones.Margin})
	}
	for _, wall := range zones.Walls {
		s.terms = append(s.terms, &objective.Wall{Point: level(wall.Point), Normal: level(wall.Normal), Margin: config.Zones.Margin})
	}
	return nil
}

// At implements objective.Trajectory.
func (s *solver) At(position, velocity []float64, t float64) {
	point := s.aimedPoint
	if t != s.aimedAt {
		point = s.aim.point(t - s.aimedAt)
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
	aim aim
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

	s.aim, s.aimedAt, s.aimedPoint, s.terms[0] = p.aim, t, p.aim.point(0), &s.target
	if p.standoff > 0 {
		s.terms[0], s.standoff.Distance = &s.standoff, p.standoff
		store(s.standoff.Anchor, p.anchor)
	}
	if len(s.zones.KeepOuts) > 0 {
		s.leaveSaddle(t, p.unhindered())
	}
	result := s.tracker.Correct(t, budget)
	s.tracker.Velocity(s.scratch)
	return actuation.Point{Position: vector(s.tracker.X()), Velocity: vector(s.scratch)}, result
}

// unhindered is the minimiser if there were no tether and no zones.
func (p *problem) unhindered() r3.Vec {
	target := p.aim.point(0).Position
	towards := r3.Sub(p.anchor, target)
	if towards == (r3.Vec{}) {
		towards.X = -1
	}
	return r3.Add(target, r3.Scale(p.standoff/r3.Norm(towards), towards))
}

// acceleration is that of the unhindered minimiser, but for an offset's swing.
func (p *problem) acceleration() r3.Vec {
	var acceleration r3.Vec
	if p.aim.curved {
		_, _, acceleration = p.aim.motion.At(p.aim.age)
	}
	target := p.aim.point(0)
	line := r3.Sub(target.Position, p.anchor)
	if p.standoff == 0 || line == (r3.Vec{}) {
		return acceleration
	}
	// A trailer takes only the part of the target's velocity that lies along its bearing.
	bearing := r3.Unit(line)
	receding := r3.Dot(bearing, target.Velocity)
	swing := r3.Scale(1/max(p.standoff, r3.Norm(line)), r3.Sub(target.Velocity, r3.Scale(receding, bearing)))
	return r3.Add(r3.Scale(r3.Dot(bearing, acceleration)+r3.Dot(swing, target.Velocity), bearing), r3.Scale(receding, swing))
}

// leaveSaddle moves the iterate next to the goal if it costs less there. Descent alone
// would stay on the near side of a keep-out whose center the target went through.
func (s *solver) leaveSaddle(t float64, goal r3.Vec) {
	if !s.hindered(goal) {
		return
	}
	s.evaluation.Evaluate(&s.terms, s.tracker.X(), t)
	here := s.evaluation.Value
	store(s.scratch, s.zones.Clear(goal))
	if s.evaluation.Evaluate(&s.terms, s.scratch, t); s.evaluation.Value < here {
		s.tracker.SetX(s.scratch)
	}
}

// hindered reports whether a keep-out pushes on the iterate, or holds the goal.
func (s *solver) hindered(goal r3.Vec) bool {
	return s.zones.Distance(vector(s.tracker.X())) < 2*s.zones.Clearance || s.zones.Distance(goal) < 0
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

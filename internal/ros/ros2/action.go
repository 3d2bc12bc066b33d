//go:build ros2

package ros2

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
	"github.com/wayahead-robotics/wayahead/timing"
)

// An action is three services and two topics. rcl_action would only name them: it keeps neither
// results nor the callers that wait for them, and forgets goals by a clock that may stand still.

// A Status is action_msgs' state of a goal.
type Status int8

// The states that a goal passes through here.
const (
	executing Status = 2
	canceling Status = 3
	Succeeded Status = 4
	Canceled  Status = 5
	Aborted   Status = 6
)

const (
	// keptGoals is how many goals of an action are remembered for those who ask late: a
	// minute's worth, where a planner sends one a second.
	keptGoals = 64
	// maxCallers is how many may wait for one result.
	maxCallers = 64
)

type uuid struct{ UUID [16]byte }

type goalInfo struct {
	GoalID uuid
	Stamp  timing.Time
}

// An Action serves goals of type G, with feedback F and a result R. All three are structs whose
// fields are matched by name.
type Action[G, F, R any] struct {
	// Now dates the goals.
	Now func() timing.Time
	// Start is given each goal, which has been accepted: only a result can say what is wrong with one.
	Start func(G, *Goal[F, R])
	// Cancel is asked to end a goal.
	Cancel func(*Goal[F, R])
}

// A Goal is one that has been accepted. It belongs to the goroutine that serves the actions.
type Goal[F, R any] struct {
	server  *actionServer[F, R]
	info    goalInfo
	status  Status
	result  R
	callers []caller
}

type actionServer[F, R any] struct {
	log              *zap.Logger
	feedback, states *publisher
	goals            []*Goal[F, R] // the oldest first
}

// PollActions has poll called on the goroutine that serves the actions: after each request, after
// the time that it last returned if that is positive, and when the node has ended.
func (n *Node) PollActions(poll func() time.Duration) {
	n.actions.poll = func() time.Duration {
		if timeout := poll(); timeout > 0 {
			return timeout
		}
		return forever
	}
}

// Serve declares the action, of a type such as nav2_msgs/action/FollowPath.
func (a Action[G, F, R]) Serve(n *Node, name, kind string) error {
	if err := Installed(kind + "_FeedbackMessage"); err != nil {
		return err
	}
	prefix := n.Resolve(name) + "/_action/"
	s := &actionServer[F, R]{
		log:      n.log,
		feedback: n.advertise(prefix+"feedback", []string{kind + "_FeedbackMessage"}, transport.PublishOptions{Queue: 10}),
		states:   n.advertise(prefix+"status", []string{"action_msgs/msg/GoalStatusArray"}, transport.PublishOptions{Latch: true, Queue: 1}),
	}
	type request struct {
		GoalID uuid
		Goal   G
	}
	return cmp.Or(
		n.actions.add(n, prefix+"send_goal", kind+"_SendGoal", withFields(func(r request, to caller) error {
			goal, err := s.accept(goalInfo{r.GoalID, a.Now()}, to)
			if goal != nil {
				a.Start(r.Goal, goal)
			}
			return err
		})),
		n.actions.add(n, prefix+"get_result", kind+"_GetResult", withFields(s.getResult)),
		n.actions.add(n, prefix+"cancel_goal", "action_msgs/srv/CancelGoal", withFields(func(r struct{ GoalInfo goalInfo }, to caller) error {
			return s.cancel(r.GoalInfo, to, a.Cancel)
		})),
	)
}

func (s *actionServer[F, R]) find(id uuid) *Goal[F, R] {
	if i := slices.IndexFunc(s.goals, func(g *Goal[F, R]) bool { return g.info.GoalID == id }); i >= 0 {
		return s.goals[i]
	}
	return nil
}

// accept answers first, as a behaviour tree waits only 20 ms. A goal whose sender cannot be told
// is not started, since nobody could cancel it.
func (s *actionServer[F, R]) accept(info goalInfo, to caller) (*Goal[F, R], error) {
	fresh := s.find(info.GoalID) == nil
	if err := to.reply(struct {
		Accepted bool
		Stamp    timing.Time
	}{fresh, info.Stamp}); err != nil || !fresh {
		return nil, err
	}
	if i := slices.IndexFunc(s.goals, (*Goal[F, R]).ended); i >= 0 && len(s.goals) >= keptGoals {
		s.goals = slices.Delete(s.goals, i, i+1)
	}
	goal := &Goal[F, R]{server: s, info: info, status: executing}
	s.goals = append(s.goals, goal)
	s.publishStates()
	return goal, nil
}

func (s *actionServer[F, R]) publishStates() {
	type state struct {
		GoalInfo goalInfo
		Status   Status
	}
	var message struct{ StatusList []state }
	for _, goal := range s.goals {
		message.StatusList = append(message.StatusList, state{goal.info, goal.status})
	}
	s.states.publishFields(message)
}

func (s *actionServer[F, R]) getResult(request struct{ GoalID uuid }, to caller) error {
	switch goal := s.find(request.GoalID); {
	case goal == nil:
		return new(Goal[F, R]).tell(to) // of unknown status
	case goal.ended():
		return goal.tell(to)
	case len(goal.callers) == maxCallers:
		return errors.New("too many wait for this result")
	default:
		goal.callers = append(goal.callers, to)
		return nil
	}
}

// cancel takes the goal that is named, and those up to the stamp. With neither, it takes all.
func (s *actionServer[F, R]) cancel(which goalInfo, to caller, cancel func(*Goal[F, R])) error {
	const rejected, unknownGoal, terminated = 1, 2, 3
	var response struct {
		ReturnCode     int8
		GoalsCanceling []goalInfo
	}
	var chosen []*Goal[F, R]
	for _, goal := range s.goals {
		if goal.status == executing && (which == goalInfo{} || which.GoalID == goal.info.GoalID || which.Stamp != 0 && goal.info.Stamp <= which.Stamp) {
			goal.status, chosen, response.GoalsCanceling = canceling, append(chosen, goal), append(response.GoalsCanceling, goal.info)
		}
	}
	switch {
	case chosen != nil:
		s.publishStates()
	case which.GoalID == uuid{}:
		response.ReturnCode = rejected
	case s.find(which.GoalID) == nil:
		response.ReturnCode = unknownGoal
	default:
		response.ReturnCode = terminated
	}
	err := to.reply(response)
	for _, goal := range chosen {
		cancel(goal)
	}
	return err
}

func (g *Goal[F, R]) ended() bool { return g.status >= Succeeded }

func (g *Goal[F, R]) tell(to caller) error {
	return to.reply(struct {
		Status Status
		Result R
	}{g.status, g.result})
}

// Report publishes feedback.
func (g *Goal[F, R]) Report(feedback F) {
	g.server.feedback.publishFields(struct {
		GoalID   uuid
		Feedback F
	}{g.info.GoalID, feedback})
}

// End gives the goal its result.
func (g *Goal[F, R]) End(status Status, result R) {
	g.status, g.result = status, result
	g.server.publishStates()
	for _, to := range g.callers {
		if err := g.tell(to); err != nil {
			g.server.log.Warn("a goal's result goes untold", zap.Error(err))
		}
	}
	g.callers = nil
}

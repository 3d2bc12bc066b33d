package controller

// State is what the controller is doing.
type State uint8

// The states. Limits hold in each and across every change, except that Stopped
// is entered at once.
const (
	// Waiting: there is no usable target or path yet.
	Waiting State = iota
	// Tracking: following a fresh target or a path.
	Tracking
	// Coasting: samples have paused, so the waypoint brakes.
	Coasting
	// Lost: the newest sample is older than the time-out, or the target is [Confused].
	Lost
	// Stopped: disabled, or a drive's odometry is stale.
	Stopped
	// Arrived: at the end of the path.
	Arrived
	// Blocked: there is something to follow and no way to it. [Stats.Blockage] says why.
	Blocked
	// Searching: the time-out has passed, and the robot looks for the target for as long as search allows.
	Searching
)

var stateNames = [...]string{"waiting", "tracking", "coasting", "lost", "stopped", "arrived", "blocked", "searching"}

// String returns the state's name as it stands in tick files and diagnostics.
func (s State) String() string { return nameOf(stateNames[:], int(s)) }

// Rejection is the reason why a sample was not used.
type Rejection uint8

// The reasons. Later releases may add more.
const (
	// Accepted: the sample was used.
	Accepted Rejection = iota
	// NotFinite: a number is NaN, infinite or absurdly large.
	NotFinite
	// Repeated: it has the stamp of the sample before.
	Repeated
	// Reordered: it is older than a sample that was already used.
	Reordered
	// Stale: it was older than the time-out when it arrived.
	Stale
	// Future: its stamp is well after its arrival.
	Future
	// Outlier: it is too far from where the target should be.
	Outlier
	// NoVelocity: the method needs the target's velocity, and it carries none.
	NoVelocity
	// NoTransform: it could not be brought into the fixed frame.
	NoTransform
	// Malformed: its message could not be decoded.
	Malformed
	// NotUsed: target_from is scan.
	NotUsed
)

var rejectionNames = [...]string{
	"accepted", "not finite", "repeated", "reordered", "stale", "future", "outlier",
	"no velocity", "no transform", "malformed", "not used",
}

// String returns the reason in a word or two.
func (r Rejection) String() string { return nameOf(rejectionNames[:], int(r)) }

func nameOf(names []string, index int) string {
	if index >= len(names) {
		return "unknown"
	}
	return names[index]
}

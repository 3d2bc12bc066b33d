package mpc

// This file has every weight of the plan. The cost is an integral over the plan's time of
// weight × residual² / 2, so a weight's unit is one over the square of the residual's unit,
// which each line gives. Only the ratios matter. For scale, 1 m/s² behind a noisy target costs 1.
// A penalty's second number is the residual beyond which its pull grows no more.

// Driving along a path or a detour. The lane comes first, since a way is known to be free.
var (
	wayLateral  = penalty{300, 0.05} // m beside the way; its pull is bounded so that an obstacle wins
	wayHeading  = penalty{6, 0.8}    // rad; damps the return to the way
	wayProgress = penalty{25, 0.3}   // m behind the speed profile
	waySpeed    = penalty{15, 0.5}   // m/s off the profile; keeps lost progress from being raced for
	wayPosition = penalty{200, 0.06} // m; lateral and progress in one, for a base that slides
	// A way has no noise, so smoothness is cheap to have.
	wayEffort = effort{acceleration: 0.07, jerk: 0.01, turnAcceleration: 0.06, turnJerk: 0.006}
)

// Being at a point, such as a place in a formation.
var (
	pointPosition = penalty{60, 0.3} // m
	pointSpeed    = penalty{2, 0.5}  // m/s off the point's own; damps the approach
	pointHeading  = penalty{3, 0.8}  // rad; weak, as position matters more
	pointEffort   = effort{acceleration: 0.5, jerk: 0.05, turnAcceleration: 0.15, turnJerk: 0.01}
)

// Following a target at a distance.
var (
	followGap      = penalty{250, 0.24} // m off the standoff or the safe distance
	followTooClose = penalty{100, 0.5}  // m inside the safe distance; added, so too near is worse than too far
	followSpeed    = penalty{3, 0.5}    // m/s off the target's; damps the gap
	followBearing  = penalty{3, 1}      // rad off the trail; weak, so that a walker's sway is ignored
	followSteer    = penalty{20, 0.5}   // rad beyond steerCone; a real turn is followed firmly
	followView     = penalty{500, 0.2}  // rad beyond viewCone; a target that leaves the camera is lost
	followDrift    = penalty{50, 0.3}   // m across the course; stops orbiting and jackknifing
	// A target's estimate jitters, so smoothness costs more than on a way.
	followEffort = effort{acceleration: 1, jerk: 0.18, turnAcceleration: 0.25, turnJerk: 0.012}
)

const (
	steerCone = 0.15 // rad that a walker's sway subtends
	viewCone  = 0.4  // rad; leaves a camera of 60° some margin
	lookCone  = 0.45 // rad by which the robot steers away from the target at most, to keep to the trail
	faceCone  = 0.2  // rad; takes the place of viewCone with heading: face
	// trailSlack is by how many metres the robot may cut inside the trail of a target that is well ahead.
	trailSlack = 0.2
	// backOffSpeed is how fast a robot that is too near makes room, in m/s.
	backOffSpeed = 0.3
	// overstretch is the share by which a safe distance beyond the standoff is stretched further,
	// since the standoff then leaves no margin.
	overstretch = 0.21
	// A standoff that is longer than the safe distance can take up a noisy target's jitter, so that the speed need not.
	// The linear efforts then grow by calmGrowth times themselves: wholly at a noise of calmNoise
	// metres, and with calmSpare metres to spare beyond calmDoubt times the noise.
	// For a target without noise they shrink to the share exactTargetEffort instead, which fades out towards roughNoise metres.
	exactTargetEffort, roughNoise               = 0.25, 0.035
	calmGrowth, calmNoise, calmSpare, calmDoubt = 8, 0.04, 0.3, 5
)

// Keeping clear. Each residual is what a gap lacks of the barrier's margin, in metres.
var (
	// A static obstacle is a nuisance within the first margin and a danger within the second.
	// The first is soft, so that the robot takes any gap that the detour search finds.
	staticSoft, staticHard = barrier{penalty{60, 0}, 0.18}, barrier{penalty{10000, 0.1}, 0.05}
	// staticAtSpeed has a margin of skidTime times the speed.
	staticAtSpeed = penalty{1000, 0.2}
	// A dynamic obstacle gets a wide, soft margin because it may turn, and a firm one.
	dynamicSoft, dynamicHard = barrier{penalty{17, 0}, 0.55}, barrier{penalty{700, 0.2}, 0.35}
	// oncomingBarrier is for a meeting after the plan's end, which would else be put off and not avoided.
	oncomingBarrier = barrier{penalty{300, 0}, 0.3}
	// The followed person is passed at arm's length.
	personBarrier = barrier{penalty{2000, 0.2}, 0.25}
	// zoneEdge has the zones' own margin.
	zoneEdge = penalty{2000, 0.2}
)

const (
	// skidTime is in seconds. Wheels skid and models err in proportion to the speed.
	skidTime = 0.15
	// A dynamic obstacle's soft margin grows by moverTime seconds of its speed, and by the share
	// moverDoubt of the way that it is predicted to go.
	moverTime, moverDoubt = 0.45, 0.2
	// oncomingTime is how many seconds beyond the plan a meeting still counts.
	oncomingTime = 2
)

// pulls are the shares of their greatest pulls that a task has: to stay on its way, to get on along it, and to keep its gap.
type pulls struct{ way, progress, gap float64 }

var (
	pullsAlone = pulls{1, 1, 1}
	// Near dynamic obstacles the robot readily steps aside.
	pullsDodging = pulls{0.2, 1, 0.2}
	// Among people it would rather wait for them than race round their front, and catches up afterwards.
	pullsAmongPeople = pulls{0.45, 0.6, 1}
)

// overGuardSpeed is for each m/s beyond what the guard would allow. It outweighs every task's pull.
var overGuardSpeed = penalty{400, 0.3}

// The plan keeps inside the guard's rules by these margins, so that the guard seldom has to act.
const (
	guardMargin  = 0.08  // m
	followMargin = 0.045 // m; less for the followed person, as the safe distance has its own
	planReaction = 0.05  // s, added to the base's lag
	guardShare   = 0.8   // of a creep or a crawl
	// settling is after how many seconds someone who changes their course is expected to keep a new one.
	settling = 1.2
	// unknownTime is for how many seconds of the plan unknown space within view counts.
	unknownTime = 0.3
)

// Exceeding a limit. These let a few per cent through, as stiffer ones stall a Newton step. The guard clamps the rest.
const (
	overSpeed            = 500  // m/s
	overTurnRate         = 200  // rad/s, or m/s² of cornering
	overSteering         = 1000 // m/s that a car lacks for its turn
	overAcceleration     = 400  // share of the limit
	overTurnAcceleration = 400  // share of the limit
	overJerk             = 1    // m/s³
)

const (
	// The efforts above suit a base with usualAcceleration, in m/s². Another base's are scaled so
	// that it uses the same share of its limit, but by no more than the factor mostRescaling.
	usualAcceleration, mostRescaling = 1.5, 2
	// reverseShare is the share of the top speed that is allowed against the gear, where sensors may not look.
	reverseShare = 0.6
)

// The shares of the limits that a task asks for. The rest is left for corrections. Braking has
// the least, so that a stop can still be corrected.
const speedingShare, brakingShare, corneringShare, turningShare = 0.8, 0.5, 0.6, 0.8

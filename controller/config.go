package controller

// Config declares every setting of wayahead. Its tags are the one source of each
// setting's key, unit, default, range and help; see [Config.Settings]. Start from
// [DefaultConfig], as the zero value is not valid.
//
// Frame, BaseFrame, TargetFrame, TargetID, Path.File, CmdVelStamped, CmdVelIdle and
// Realtime concern the program around the controller, which only checks them.
type Config struct {
	VMax float64 `key:"v_max" unit:"m/s" default:"0.5" min:"1e-6" help:"Largest speed, on the vector's norm."`
	AMax float64 `key:"a_max" unit:"m/s²" default:"2.5" min:"0" help:"Largest acceleration, on the vector's norm. 0 is no limit."`
	WMax float64 `key:"w_max" unit:"rad/s" default:"2" min:"1e-6" help:"Largest turn rate."`

	AlphaMax float64 `key:"alpha_max" unit:"rad/s²" default:"3" min:"0" help:"Largest angular acceleration of a drive. 0 is no limit."`
	JMax     float64 `key:"j_max" unit:"m/s³" default:"0" min:"0" help:"Largest jerk of a drive. 0 is no hard limit; commands are smooth all the same."`

	Standoff    float64   `key:"standoff" unit:"m" default:"0" min:"0" max:"1e6" help:"Distance to keep between the robot's base and the target."`
	Offset      []float64 `key:"offset" unit:"m" help:"[x, y] or [x, y, z]: follow this point beside the target, for formations."`
	OffsetFrame string    `key:"offset_frame" default:"world" choices:"world,target" help:"Whether the offset is fixed in the world or turns with the target's heading."`
	Heading     string    `key:"heading" default:"motion" choices:"motion,face,target" help:"Where the waypoint points: along its motion, facing the target, or as the target does."`
	Lead        float64   `key:"lead" unit:"s" default:"0" min:"0" max:"10" help:"Time to aim ahead, for a robot that responds late."`

	TargetBraking float64 `key:"target_braking" unit:"m/s²" default:"3.7" min:"0" help:"How hard the target may brake. With a drive and a standoff or an offset, the gap stretches so that the robot could stop short. 0: it never stretches."`
	TimeGap       float64 `key:"time_gap" unit:"s" default:"0" min:"0" max:"100" help:"With a drive or obstacles: the distance kept is standoff plus this times the speed."`
	Course        string  `key:"course" default:"trail" choices:"trail,direct" help:"With a drive and a standoff: go where the target went, or straight at it."`

	Drive         string  `key:"drive" default:"none" choices:"none,holonomic,diff,car" fixed:"" help:"The kind of base. All but none publish cmd_vel and need odom."`
	TurnRadius    float64 `key:"turn_radius" unit:"m" default:"0" min:"0" max:"1000" help:"The tightest turn of a car."`
	WheelTrack    float64 `key:"wheel_track" unit:"m" default:"0" min:"0" max:"1000" help:"Distance between the left and right wheels. If set, v_max bounds each wheel."`
	Reverse       bool    `key:"reverse" default:"false" help:"Whether a diff drive or a car may go backwards."`
	Leash         float64 `key:"leash" unit:"m" default:"0" min:"0" max:"1e6" help:"How far the waypoint may get from the robot's odometry. 0: chosen from the limits on a path, else no limit. A drive needs none."`
	OdomTimeout   float64 `key:"odom_timeout" unit:"s" default:"0.5" min:"0.001" max:"3600" help:"A drive stops at once when its odometry is older than this."`
	CmdVelStamped bool    `key:"cmd_vel_stamped" default:"false" fixed:"" help:"Publish cmd_vel as TwistStamped instead of Twist. In ROS 2, unless it is given, cmd_vel has its subscribers' type."`
	CmdVelIdle    string  `key:"cmd_vel_idle" default:"silent" choices:"silent,zero" help:"While not following. silent: after a second of zeros, send no more cmd_vel, so that others may drive. zero: keep sending."`
	StartDisabled bool    `key:"start_disabled" default:"false" fixed:"" help:"Stand until the enable service is called."`

	Obstacles bool        `key:"obstacles" default:"false" fixed:"" help:"Subscribe to scan, stand until it comes, and keep clear of what it shows."`
	Footprint [][]float64 `key:"footprint" unit:"m" help:"The robot's outline in its base's frame, convex: [[x, y], ...]. Else a circle of zones.robot_radius."`
	Scan      ScanConfig  `key:"scan"`

	PeopleSpeed  float64 `key:"people_speed" unit:"m/s" default:"0.7" min:"0" max:"10" help:"How fast someone may move in a way that was not foreseen. Higher is safer, and slower among people. 0: only their present course counts, as in a cage or a race."`
	BlindCorners bool    `key:"blind_corners" default:"false" help:"Expect someone to step out briskly from any opening beside the way, and be down to 0.3 m/s by then."`

	Rate        float64   `key:"rate" unit:"Hz" default:"50" min:"0" max:"10000" help:"A tick runs when a sample arrives, and a timer fills in so that no gap exceeds 1/rate. 0: on samples only; the time-out still fires."`
	Timeout     float64   `key:"timeout" unit:"s" default:"2" min:"0.001" max:"1e6" help:"An older target is lost."`
	Stamps      string    `key:"stamps" default:"auto" choices:"auto,header,receive" help:"When a sample was taken. auto: the header's stamp, but the receive time where stamps are zero, too coarse or on another clock."`
	Dims        int       `key:"dims" default:"2" min:"2" max:"3" fixed:"" help:"2 or 3. In 2, z is left alone."`
	Start       []float64 `key:"start" unit:"m" fixed:"" help:"[x, y] or [x, y, z]: where the waypoint starts, at rest. Else the robot's odometry, else the first target."`
	Frame       string    `key:"frame" fixed:"" help:"The fixed frame. Else the odometry's, else the first target's."`
	BaseFrame   string    `key:"base_frame" fixed:"" help:"The robot's base. Else base_link or base_footprint where tf joins it to the odometry's child, else that child."`
	TargetID    string    `key:"target_id" help:"Which of a list of targets to follow. Else the nearest in front."`
	TargetFrame string    `key:"target_frame" fixed:"" help:"Follow this tf frame instead of the target topic."`

	Search     float64   `key:"search" unit:"s" default:"0" min:"0" max:"3600" help:"How long a drive looks for a target after the time-out, before it is lost. Without scans it only turns on the spot."`
	TargetFrom string    `key:"target_from" default:"topic" choices:"topic,scan,both" fixed:"" help:"scan: find and follow a person with the laser alone. both: the target topic says who, and the laser where."`
	TargetNear []float64 `key:"target_near" unit:"m" fixed:"" help:"[x, y] in the fixed frame: at the start, follow whoever is there. Else the nearest person in front."`

	Method     string       `key:"method" default:"ant" choices:"ant,agt,ntt,gtt,hybrid,rn,rg" help:"The tracking method. ntt and gtt need the target's twist, or a path; rn and rg do not predict."`
	Steps      int          `key:"steps" default:"0" min:"0" max:"10000" help:"Correction steps a tick. 0: until converged or out of budget."`
	Gamma      float64      `key:"gamma" default:"0" min:"0" max:"1e6" help:"Step size of gradient corrections. 0: chosen from the cost."`
	Budget     float64      `key:"budget" unit:"s" default:"0" min:"0" max:"3600" help:"Compute time a tick. 0: a tenth of the tick period."`
	Derivative string       `key:"derivative" default:"auto" choices:"auto,1,2,3,4" help:"auto: self-tuning, with an outlier gate. 1 to 4: that order of backward difference, on samples as they come."`
	Refine     RefineConfig `key:"refine"`

	Tether   TetherConfig   `key:"tether"`
	Zones    ZonesConfig    `key:"zones"`
	Path     PathConfig     `key:"path"`
	Realtime RealtimeConfig `key:"realtime"`
}

// ScanConfig concerns the range sensors.
type ScanConfig struct {
	Timeout float64 `key:"timeout" unit:"s" default:"0.5" min:"0.001" max:"3600" help:"Older scans stop the robot."`

	MinHeight float64 `key:"min_height" unit:"m" default:"0.1" min:"-1000" max:"1000" help:"In a cloud or a tilted scan, what is lower than this above the robot's base is the floor. Negative for a drone."`
	MaxHeight float64 `key:"max_height" unit:"m" default:"1.5" min:"-1000" max:"1000" help:"What is higher than this is overhead, and the robot passes under it."`

	NoEcho string `key:"no_echo" default:"auto" choices:"auto,free,unknown" help:"What a laser's range of 0 or NaN means. auto: found out from the scans."`
	Order  string `key:"order" default:"auto" choices:"auto,forward,reverse" help:"Whether a laser's first range is the first in time. auto: found out while the robot turns."`
}

// RefineConfig spends the time of the prediction on further corrections instead.
type RefineConfig struct {
	Steps int    `key:"steps" default:"0" min:"0" max:"100" help:"With rn or rg: further correction steps after publishing, in place of a prediction."`
	With  string `key:"with" default:"gradient" choices:"gradient,newton" help:"The kind of those steps."`
}

// TetherConfig is the cost's base-station term, ½·mu1·exp(mu2·‖x − center‖²).
type TetherConfig struct {
	Center []float64 `key:"center" unit:"m" help:"[x, y] or [x, y, z]: the base station to stay near."`
	Mu1    float64   `key:"mu1" unit:"m²" default:"0" min:"0" max:"1e12" help:"The tether's weight. 0 is off."`
	Mu2    float64   `key:"mu2" unit:"1/m²" default:"0" min:"0" max:"1e6" help:"How steeply the tether's pull grows with distance."`
}

// ZonesConfig says where the robot may go. Zones are upright: they ignore z.
type ZonesConfig struct {
	KeepOut [][]float64 `key:"keep_out" unit:"m" help:"Round areas to stay out of: [[x, y, radius], ...]."`
	Fence   [][]float64 `key:"fence" unit:"m" help:"Corners of a convex area to stay in: [[x, y], ...]."`
	Radius  float64     `key:"robot_radius" unit:"m" default:"0" min:"0" max:"1000" help:"The robot's radius: keep-outs grow and the fence shrinks by it."`
	Margin  float64     `key:"margin" unit:"m" default:"0.2" min:"0.001" max:"1000" help:"How far from a zone's edge the cost begins to push away."`
}

// PathConfig concerns following a path instead of a target.
type PathConfig struct {
	File      string  `key:"file" fixed:"" help:"Follow the path in this text file: columns x, y, and optionally z, t and a heading."`
	Speed     float64 `key:"speed" unit:"m/s" default:"0" min:"0" help:"Cruising speed on a path without times. 0: as fast as the limits allow."`
	Tolerance float64 `key:"tolerance" unit:"m" default:"0.05" min:"0.001" max:"1000" help:"How near the end of a path counts as arrived."`

	FinalHeading bool `key:"final_heading" default:"false" help:"Arrive facing as the path's last pose does."`
}

// RealtimeConfig asks the operating system for steadier timing.
type RealtimeConfig struct {
	Priority   int  `key:"priority" default:"0" min:"0" max:"99" fixed:"" help:"SCHED_FIFO priority. 0: the ordinary scheduler."`
	CPU        int  `key:"cpu" default:"-1" min:"-1" max:"1023" fixed:"" help:"The CPU to pin control to. -1: any."`
	LockMemory bool `key:"lock_memory" default:"false" fixed:"" help:"Lock the process's memory, so that it is never paged out."`
}

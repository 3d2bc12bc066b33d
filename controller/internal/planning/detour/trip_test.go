package detour

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scan"
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/scantest"
)

const tick = 0.02 // s

// trip is a robot that slides along its way or detour, at a steady speed.
type trip struct {
	World      scantest.World
	Path       geom.Polyline
	Zones      *actuation.Zones
	change     func(seconds float64) scantest.World
	laser      *scantest.Laser
	footprint  *geom.Footprint
	start      geom.Pose
	speed      float64
	turnRadius float64
	reverse    bool
	seconds    float64

	Driven    geom.Polyline
	Detours   []geom.Polyline
	Points    []geom.Vec
	took      float64 // s, or +Inf
	gap       float64 // the least, to the scantest.World or a zone
	blockages map[string]float64
	last      Result
	recording
}

func (r *trip) run(t testing.TB) *trip {
	t.Helper()
	var n Planner
	q := Query{Robot: r.start, Footprint: r.footprint, TurnRadius: r.turnRadius, Reverse: r.reverse, Zones: r.Zones, Slack: 0.05}
	var mapper *scantest.Mapper
	if r.laser != nil {
		mapper = scantest.NewMapper()
		q.Map = mapper.Grid
	}
	r.took, r.gap, r.blockages = math.Inf(1), math.Inf(1), map[string]float64{}
	r.path, r.zones = r.Path, r.Zones
	progress := 0.0
	for i := 0; float64(i)*tick < r.seconds && math.IsInf(r.took, 1); i++ {
		now := float64(i) * tick
		if r.change != nil {
			r.World = r.change(now)
		}
		var sweep *scan.Sweep
		if r.laser != nil && int(now/r.laser.Period+1e-6) != int((now-tick)/r.laser.Period+1+1e-6)-1 {
			sweep = r.laser.Sweep(r.World, q.Robot, now)
			sweep.Footprint = r.footprint
			mapper.Observe(sweep)
		}
		r.sweeps, r.poses = append(r.sweeps, sweep), append(r.poses, q.Robot)
		arc, _ := r.Path.Project(q.Robot.Position, progress)
		progress = max(progress, arc)
		q.Now, q.Way = scantest.At(now), r.Path.AppendPart(q.Way[:0], progress, math.Inf(1))
		r.last = n.Update(&q)
		if r.blockages[r.last.Blockage] += tick; len(r.last.Detour) > 0 && i%10 == 0 {
			r.Detours = append(r.Detours, slices.Clone(r.last.Detour))
		}
		if now > 0.3 { // time for a first search, in which a real robot hardly moves
			r.slide(&q)
		}
		r.Driven, r.gap = append(r.Driven, q.Robot.Position), min(r.gap, r.World.Gap(r.footprint, q.Robot))
		if r.Zones != nil {
			r.gap = min(r.gap, r.Zones.Distance(q.Robot.Position.At(0)))
		}
		if q.Robot.Position.Distance(r.Path.End()) < 0.05 {
			r.took = now
		}
	}
	if q.Map != nil {
		r.Points = q.Map.Around(nil, q.Robot.Position, 20)
	}
	dump(t, r)
	return r
}

func (r *trip) slide(q *Query) {
	line := geom.Polyline(q.Way)
	if q.Speed = 0; r.last.Detour != nil || r.last.Blockage != "" {
		line = r.last.Detour
	}
	if len(line) == 0 {
		return
	}
	c := line.Cursor()
	direction, distance := c.At(max(0.15, r.speed*tick)).Sub(q.Robot.Position).Split()
	if distance < 1e-3 {
		return
	}
	next := geom.Pose{Position: q.Robot.Position.Along(direction, min(distance, r.speed*tick)), Yaw: direction.Angle()}
	if r.last.Backward {
		next.Yaw += math.Pi
	}
	// It waits for result rather than drive into something.
	walk := line.Walker(0.2)
	place, onward := walk.At(0.25)
	ahead := geom.Pose{Position: place, Yaw: onward.Angle()}
	gap := r.World.Gap(r.footprint, next)
	if r.last.Detour != nil && (gap > 0.01 || r.turnRadius > 0) || r.last.Detour == nil && r.World.Gap(r.footprint, ahead) > 0 && (r.Zones == nil || r.Zones.Distance(ahead.Position.At(0)) > 0) || distance < 0.08 {
		q.Robot, q.Speed = next, r.speed
	}
}

// arrives checks that the trip ends at its goal, by a way no longer than that, with that gap.
func (r *trip) arrives(t *testing.T, length, gap float64) {
	t.Helper()
	if math.IsInf(r.took, 1) || r.Driven.Length() > length || r.gap < gap {
		t.Errorf("took %.1f s for %.2f m (at most %g) with a gap of %.3f m (at least %g), and ended at %.2f: %v",
			r.took, r.Driven.Length(), length, r.gap, gap, r.Driven.End(), r.blockages)
	}
}

// dump writes what a test made as JSON into the folder that DETOUR_DUMP names, for plotting.
func dump(t testing.TB, what any) {
	t.Helper()
	folder := os.Getenv("DETOUR_DUMP")
	if folder == "" {
		return
	}
	text, err := json.Marshal(what)
	if err == nil {
		err = os.WriteFile(filepath.Join(folder, strings.ReplaceAll(t.Name(), "/", "-")+".json"), text, 0o600)
	}
	if err != nil {
		t.Error(err)
	}
}

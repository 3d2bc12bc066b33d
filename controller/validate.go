package controller

import (
	"cmp"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/actuation"
	"github.com/wayahead-robotics/wayahead/controller/internal/geom"
)

// mostZones bounds the work of a tick, which visits every zone.
const mostZones = 1000

// Validate checks each setting and how they fit together. Its error is one line
// that names the setting and the way out.
func (c Config) Validate() error {
	// A program may fill in a ScanConfig itself, and leave these out.
	c.Scan.NoEcho, c.Scan.Order = cmp.Or(c.Scan.NoEcho, auto), cmp.Or(c.Scan.Order, auto)
	c.TargetFrom = cmp.Or(c.TargetFrom, fromTopic)
	for _, setting := range c.Settings() {
		if err := setting.Validate(); err != nil {
			return err
		}
	}
	switch {
	case c.Tether.Mu1 > 0 && len(c.Tether.Center) == 0:
		return errors.New("tether.mu1 is set without tether.center: give the base station as [x, y]")
	case c.Refine.Steps > 0 && c.predicts():
		return errors.New("refine.steps takes the place of the prediction: use it with method rn or rg")
	case (c.Drive == driveDiff || c.Drive == driveCar) && c.Dims == 3:
		return fmt.Errorf("drive %s cannot climb: use dims 2, or drive holonomic", c.Drive)
	case c.Drive == driveCar && c.TurnRadius == 0:
		return errors.New("drive car needs turn_radius: give its tightest turn in metres")
	case c.Scan.MinHeight >= c.Scan.MaxHeight:
		return errors.New("scan.min_height is not below scan.max_height, so nothing would be an obstacle: set them apart")
	case c.followsTrack() && c.Dims == 3:
		return fmt.Errorf("target_from %s needs dims 2, as a laser does not show how high the target is", c.TargetFrom)
	case c.TargetFrom == fromScan && (c.TargetFrame != "" || c.TargetID != ""):
		return errors.New("target_from scan has no use for target_frame or target_id: unset them, or use target_from both")
	case c.driving() && c.Rate == 0:
		return errors.New("a drive needs a steady cmd_vel: set rate above 0")
	}
	_, err := c.parts()
	return err
}

// build returns the zones as the center of a robot of that radius sees them.
func (z ZonesConfig) build(radius float64) (actuation.Zones, error) {
	if len(z.KeepOut) > mostZones || len(z.Fence) > mostZones {
		return actuation.Zones{}, fmt.Errorf("zones has %d keep-outs and %d fence corners: use at most %d of each",
			len(z.KeepOut), len(z.Fence), mostZones)
	}
	zones := actuation.Zones{Clearance: z.Margin / 2}
	for i, circle := range z.KeepOut {
		if len(circle) != 3 || circle[2] <= 0 {
			return zones, fmt.Errorf("zones.keep_out entry %d is %v: write [x, y, radius] with a radius above 0", i+1, circle)
		}
		zones.KeepOuts = append(zones.KeepOuts, actuation.Circle{Center: geom.Vector(circle[:2]), Radius: circle[2] + radius})
	}
	if len(z.Fence) == 0 {
		return zones, nil
	}
	corners := make([]r3.Vec, len(z.Fence))
	for i, corner := range z.Fence {
		if len(corner) != 2 {
			return zones, fmt.Errorf("zones.fence corner %d is %v: write [x, y]", i+1, corner)
		}
		corners[i] = geom.Vector(corner)
	}
	var err error
	if zones.Walls, err = actuation.Fence(corners, radius); err != nil {
		return zones, fmt.Errorf("zones.fence is unusable: %w", err)
	}
	return zones, nil
}

// validateChange refuses next if it changes a setting that is fixed at the start.
func (c Config) validateChange(next Config) error {
	after := next.Settings()
	for i, before := range c.Settings() {
		if !before.Live && before.text() != after[i].text() {
			return fmt.Errorf("%s cannot change while running: restart with the new value", before.Key)
		}
	}
	return nil
}

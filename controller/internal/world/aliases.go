package world

import (
	"github.com/wayahead-robotics/wayahead/controller/internal/perception/occupancy"
	"github.com/wayahead-robotics/wayahead/controller/internal/track/target"
)

// Planning and behaviours know perception and tracking only through these names.
type (
	// Grid holds the static obstacles.
	Grid = occupancy.Grid
	// Forecast is the target's expected motion, as a driven robot's plan needs it.
	Forecast = target.Forecast
	// Aim is the same for a waypoint.
	Aim = target.Aim
	// Trail is the way that the target went.
	Trail = target.Trail
)

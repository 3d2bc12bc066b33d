// Package detour searches for a way round static obstacles and zones.
package detour

import "github.com/wayahead-robotics/wayahead/controller/internal/obstacles"

type (
	// Planner finds and keeps a detour.
	Planner = obstacles.Navigator
	// Query is where the robot is and where it would like to go.
	Query = obstacles.Query
	// Result is what to drive instead of the way.
	Result = obstacles.Advice
)

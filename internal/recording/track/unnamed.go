package track

import (
	"slices"
	"strings"

	"github.com/wayahead-robotics/wayahead/internal/recording/table"
)

// An unnamed table is known by its number of columns, and by a quaternion in its place.
type unnamed struct {
	width int
	names string
	// spaced rules out commas, with which eight columns are as likely EuRoC's, whose quaternion is in another order.
	spaced bool
}

const ros2Header = "header.stamp.sec header.stamp.nanosec frame_id "

// unnamedPoses are TUM's, and what ros2 topic echo --csv makes of a PoseStamped, a
// PoseWithCovarianceStamped, a TransformStamped and an Odometry.
var unnamedPoses = []unnamed{
	{8, "t x y z qx qy qz qw", true},
	{10, ros2Header + "x y z qx qy qz qw", false},
	{46, ros2Header + "x y z qx qy qz qw", false},
	{11, ros2Header + "child_frame_id x y z qx qy qz qw", false},
	{89, ros2Header + "child_frame_id x y z qx qy qz qw", false},
}

func (s *sheet) nameColumns(layouts []unnamed) {
	for _, layout := range layouts {
		names := strings.Fields(layout.names)
		if layout.width != len(s.Columns) || layout.spaced && !s.Spaced() {
			continue
		}
		if frame := slices.Index(names, "frame_id"); frame >= 0 && table.IsNumber(cell(s.preview[0], frame)) {
			continue
		}
		if qx := slices.Index(names, "qx"); qx >= 0 {
			if unit, others := s.countQuaternions(run(qx, 4)); others > 0 && !isMost(unit, others) {
				continue
			}
		}
		for i, name := range names {
			s.Columns[i] = table.ParseColumn(name)
			s.Columns[i].Label = ""
		}
	}
}

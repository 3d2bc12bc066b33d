package track

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/recording/table"
	"github.com/wayahead-robotics/wayahead/internal/textfile"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A path fits into one message, and so into a flight record.
const (
	maxPathPoints  = 200_000
	latestPathTime = math.MaxUint32 * 1e9
)

// ReadPath reads the file of the path.file setting: text with the columns x and y, and
// optionally z and t. Times come out counted from the first. Unlike a recording, it may
// have no bad row, as the robot would cut the corner.
func ReadPath(name string) ([]controller.PathPoint, error) {
	content, err := os.Open(name)
	if err != nil {
		return nil, fmt.Errorf("path.file %w", textfile.Explain(name, err))
	}
	defer content.Close()
	points, err := readPath(content)
	if err != nil {
		return nil, fmt.Errorf("path.file %w", textfile.Explain(name, err))
	}
	return points, nil
}

func readPath(r io.Reader) (points []controller.PathPoint, err error) {
	s, err := openSheet(r, "text with a header such as x,y or t,x,y", tumColumns, []table.Column{{Name: "x"}, {Name: "y"}})
	if err != nil {
		return nil, err
	}
	stamp, position := s.findClock(stampNames...), s.findAxes(lengthUnits, positionNames, "xyz")
	var start timing.Time
	for s.err == nil && s.next() == nil {
		point := controller.PathPoint{Position: s.vector(position)}
		if stamp.exists() {
			if point.Stamp = s.time(stamp); len(points) == 0 {
				start = point.Stamp
			}
			point.Stamp -= start
		}
		sum := point.Position.X + point.Position.Y + point.Position.Z
		switch {
		case s.err != nil || s.garbled != nil:
			return nil, cmp.Or(s.err, fmt.Errorf("%w; correct or remove the row", s.garbled))
		case math.IsNaN(sum) || math.IsInf(sum, 0):
			return nil, s.Errorf("the position is not finite; correct or remove the row")
		case point.Stamp > latestPathTime:
			return nil, s.Errorf("the time is over a century after the first; correct or remove the row")
		case len(points) > 0 && point.Stamp < points[len(points)-1].Stamp:
			return nil, s.Errorf("the time goes back; sort the rows, or remove the column of times")
		case len(points) == maxPathPoints:
			return nil, s.Errorf("more than %d points; thin the path", maxPathPoints)
		}
		points = append(points, point)
	}
	if !errors.Is(s.err, io.EOF) {
		return nil, s.err
	}
	if len(points) == 0 {
		return nil, errors.New("there are no rows below the header; add the path's points")
	}
	return points, nil
}

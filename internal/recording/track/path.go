package track

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/cli/textfile"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A path fits into one message, and so into a flight record.
const (
	maxPathPoints  = 200_000
	latestPathTime = math.MaxUint32 * 1e9
)

// A Path is the content of the path.file setting.
type Path struct {
	// Points have their times counted from the first.
	Points []controller.PathPoint
	Uses   []Use
	// Notes say what may have been misread.
	Notes []string
}

// LoadPath reads text with the columns x and y, and optionally z, t and a heading. Unlike a
// recording, it may have no bad row, as the robot would cut the corner. The layout is nil
// where the user has no way to give one.
func LoadPath(name string, layout *Layout) (path Path, err error) {
	content, err := os.Open(name)
	if err == nil {
		defer content.Close()
		path, err = readPath(content, layout)
	}
	if err != nil {
		return Path{}, fmt.Errorf("path.file %w", textfile.Explain(name, err))
	}
	return path, nil
}

func readPath(r io.Reader, layout *Layout) (Path, error) {
	w, err := cmp.Or(layout, new(Layout)).parse()
	if err != nil {
		return Path{}, err
	}
	w.noFlags = layout == nil
	s, err := openSheet(r, w, "text with a header such as x,y or t,x,y", append([]unnamed{{2, "x y", false}}, unnamedPoses...))
	if err != nil {
		return Path{}, err
	}
	p := s.findPosition()
	if s.err != nil {
		return Path{}, s.err
	}
	finder := clockFinder{sheet: s, points: s.previewPositions(p), forPath: true}
	stamp, _ := finder.findClocks(p)
	finder.checkSpeed(p, stamp)
	points, err := s.readPoints(p, stamp, s.findHeading(p))
	return Path{Points: points, Uses: s.uses, Notes: s.notes}, err
}

func (s *sheet) readPoints(p positionColumns, stamp *clock, heading heading) (points []controller.PathPoint, err error) {
	var start timing.Time
	for row := 0; s.err == nil && s.next() == nil; row++ {
		if s.skipsRow(p) {
			continue
		}
		point := controller.PathPoint{Position: vector(p.axes, s.number)}
		if yaw, ok := heading(); ok && !math.IsInf(yaw, 0) {
			point.Yaw, point.HasYaw = yaw, true
		}
		if stamp != nil {
			if point.Stamp = s.time(stamp, row); len(points) == 0 {
				start = point.Stamp
			}
			point.Stamp -= start
		}
		if err := s.checkPoint(point, points); err != nil {
			return nil, err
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

func (s *sheet) checkPoint(point controller.PathPoint, before []controller.PathPoint) error {
	switch {
	case s.err != nil:
		return s.err
	case s.garbled != nil:
		return fmt.Errorf("%w; correct or remove the row", s.garbled)
	case !isFinite(point.Position):
		return s.Errorf("the position is not finite; correct or remove the row")
	case point.Stamp > latestPathTime:
		return s.Errorf("the time is over a century after the first; correct or remove the row")
	case len(before) > 0 && point.Stamp < before[len(before)-1].Stamp:
		return s.Errorf("the time goes back; sort the rows, or remove the column of times")
	case len(before) == maxPathPoints:
		return s.Errorf("more than %d points; thin the path", maxPathPoints)
	}
	return nil
}

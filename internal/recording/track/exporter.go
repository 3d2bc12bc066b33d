package track

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/wayahead-robotics/wayahead/internal/recording/table"
)

// An exporter is what is known of a table from the program that wrote it.
type exporter struct {
	// sparse says that a row without a position is no fault, but a gap or another topic's.
	sparse bool
	// yUp says that the floor is the plane of x and -z.
	yUp bool
	// mustStateLength says that the exporter does not default to metres.
	mustStateLength bool
	// framed says that the first column counts frames, and that a title starts another table.
	framed bool
	// fixedWidth says that a row of another width has its fields in other columns.
	fixedWidth bool
	// helical marks the columns of rotations that are an axis times an angle.
	helical map[int]bool
}

// adaptToExporter rewrites the headers that span several lines, or repeat a name, as plain ones.
func (s *sheet) adaptToExporter() {
	startsWith := func(names ...string) bool {
		return len(s.Columns) > len(names) && slices.EqualFunc(s.Columns[:len(names)], names, func(c table.Column, name string) bool { return c.Name == name })
	}
	remarks := s.Remarks()
	switch {
	case startsWith("frame", "sub_frame"):
		s.readViconHeader(remarks)
	case startsWith("frame", "time") && slices.ContainsFunc(remarks, isMotiveComponents):
		s.readMotiveHeader(remarks)
	case startsWith("rosbag_timestamp"):
		s.readBag2CSVHeader()
	case isRostopic(s.Columns):
		s.sparse, s.Ragged = true, true
		for s.Columns[len(s.Columns)-1].Label == "" {
			s.Columns = s.Columns[:len(s.Columns)-1] // A spreadsheet pads the header to the longest list.
		}
		for i, c := range s.Columns {
			if c.Name == "time" || strings.HasSuffix(c.Name, ".stamp") {
				s.Columns[i].Unit = table.Nanoseconds.Symbol
			} else if strings.HasSuffix(c.Label, "."+c.Unit) {
				s.Columns[i].Name, s.Columns[i].Unit = c.Name+"."+c.Unit, "" // A marker's ns is a field, and no unit.
			}
		}
	default:
		// PlotJuggler gives each time of any topic a row, and names each series by its path.
		s.sparse = slices.ContainsFunc(s.Columns, func(c table.Column) bool { return c.Label == "__time" || strings.HasPrefix(c.Name, "/") })
	}
}

func (s *sheet) rename(column int, label, name string) {
	s.Columns[column].Label, s.Columns[column].Name = label, name
}

// nameOf makes one part of a path out of an object's name, whatever that holds.
func nameOf(object string) string {
	return "/" + strings.Join(wordsOf(strings.ToLower(object)), "_") + "/"
}

// readViconHeader reads the header of Tracker and Nexus: the kind of data, the frame rate, and each
// object's name above its first column.
func (s *sheet) readViconHeader(remarks [][]string) {
	s.sparse, s.framed, s.mustStateLength, s.Ragged, s.helical = true, true, true, true, map[int]bool{}
	var objects []string
	for _, cells := range remarks {
		if rate, ok := table.ParseNumber(cells[0]); ok && s.rate == 0 && s.columns["t"] == "" {
			s.fail(s.addRate(rate))
		}
		if cells[0] == "" {
			objects = cells
		}
	}
	if s.rate == 0 && s.columns["t"] == "" {
		s.refuse(fmt.Errorf("%w, and no line above the header has the frame rate", ErrNoTime), "it as in --units 100Hz", "export the file again")
	}
	title := ""
	for i, c := range s.Columns {
		title = cmp.Or(cell(objects, i), title)
		object, isAngle := strings.CutPrefix(title, "Global Angle")
		if _, after, hasKind := strings.Cut(object, ")"); hasKind && isAngle {
			object, isAngle = after, false
		}
		object = strings.TrimSpace(object)
		kind, known := map[string]string{"": "position/", "t": "position/", "r": "rotation/"}[strings.TrimRight(c.Name, "xyzw")]
		if known && c.Name != "" && i > 1 {
			s.rename(i, strings.TrimPrefix(object+"/"+c.Label, "/"), nameOf(object)+kind+c.Name[len(c.Name)-1:])
			s.helical[i] = isAngle && c.Unit == table.Radians.Symbol
		}
	}
}

func (s *sheet) addRate(rate float64) error {
	delete(s.units, table.Duration)
	if err := s.addUnit(fmt.Sprint(rate, "hz")); err != nil {
		return fmt.Errorf("the frame rate above the header is %g; give it as in --units 100Hz", rate)
	}
	return nil
}

func isMotiveComponents(cells []string) bool {
	return cells[0] == "" && slices.ContainsFunc(cells, func(cell string) bool { return strings.EqualFold(cell, "Position") })
}

// readMotiveHeader reads OptiTrack's header: a line of settings, and above each column the type and
// name of its object and what it measures.
func (s *sheet) readMotiveHeader(remarks [][]string) {
	s.sparse, s.yUp, s.mustStateLength, s.Ragged = true, true, true, true
	var types, names, components []string
	unit := ""
	for _, cells := range remarks {
		key := strings.ToLower(cell(cells, 0) + cell(cells, 1))
		if at := slices.IndexFunc(cells, func(cell string) bool { return strings.EqualFold(cell, "Length Units") }); at >= 0 {
			unit = strings.ToLower(cell(cells, at+1))
		}
		switch {
		case isMotiveComponents(cells) && key == "":
			components = cells
		case key == "type" || key == "" && types == nil:
			types = cells
		case key == "name" || key == "" && names == nil:
			names = cells
		}
	}
	isBody := func(kind string) bool { return strings.EqualFold(kind, "Rigid Body") }
	hasBody := slices.ContainsFunc(types, isBody)
	for i := 2; i < len(s.Columns); i++ {
		object, component := cell(names, i), strings.ToLower(cell(components, i))
		name := nameOf(cell(types, i)+" "+object) + component + "/"
		if component == "position" {
			if s.Columns[i].Unit = unit; hasBody && !isBody(cell(types, i)) {
				// Keep a body's own markers from being taken for the position.
				name += "marker_offset/"
			}
		}
		s.rename(i, object+"/"+cell(components, i)+"/"+s.Columns[i].Label, name+s.Columns[i].Name)
	}
}

// readBag2CSVHeader reads a message's text, turned into columns: each part has an empty one that heads its fields.
func (s *sheet) readBag2CSVHeader() {
	s.Columns[0].Unit = table.Nanoseconds.Symbol
	part := ""
	for i, c := range s.Columns {
		switch {
		case len(s.preview) > 0 && cell(s.preview[0], i) == "":
			part = c.Name
		case part == "stamp" && strings.HasSuffix(c.Name, "secs"):
			s.Columns[i].Name, s.Columns[i].Unit = "header.stamp", c.Name
		case len(c.Name) == 1:
			s.rename(i, part+"."+c.Label, part+"."+c.Name)
		}
	}
}

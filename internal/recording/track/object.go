package track

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/wayahead-robotics/wayahead/internal/recording/table"
	"github.com/wayahead-robotics/wayahead/timing"
)

var (
	objectWords = wordSet("agent body marker object obj ped pedestrian person robot tag target track vehicle")
	idWords     = wordSet("id name")
)

// An idFilter keeps the rows of one object, where a table has a row for each object at each time.
type idFilter struct {
	column int
	wanted string
	// seen lists the ids in the order of their first rows, and last is that of the latest.
	seen []string
	last string
	// changed says that the latest row has another id than the one before, and repeated that some row had not.
	changed, repeated bool
	latest            timing.Time
}

// A column with more than mostIDs values is a counter, which may wrap round, and does not name objects.
const mostIDs = 64

func (s *sheet) findIDFilter() *idFilter {
	q, named := s.override("id")
	if !named {
		q.column = slices.IndexFunc(s.Columns, func(c table.Column) bool {
			words := wordsOf(c.Name)
			switch len(words) {
			case 1:
				return idWords[words[0]] || c.Name == "object"
			case 2:
				return objectWords[words[0]] && idWords[words[1]]
			}
			return strings.HasSuffix(c.Name, "child_frame_id")
		})
	}
	v := &idFilter{column: q.column, wanted: s.target}
	if q.exists() && v.wanted != "" {
		s.use("rows of "+v.wanted, "", quantity{q.column, 1})
		if own := slices.DeleteFunc(slices.Clone(s.preview), func(row []string) bool { return !v.wants(cell(row, v.column)) }); len(own) > 0 {
			s.preview = own
		}
	} else if q.exists() {
		// Look for several objects now. Later they would seem to be one that jumps, and be refused for the wrong reason.
		trial := *v
		for _, row := range s.preview {
			trial.keeps(s, row)
		}
	}
	return v
}

func (v *idFilter) wants(id string) bool {
	a, _ := table.ParseNumber(id)
	b, _ := table.ParseNumber(v.wanted)
	return id == v.wanted || a == b
}

// keeps fails if no object is chosen, and one comes back after another.
func (v *idFilter) keeps(s *sheet, row []string) bool {
	id := cell(row, v.column)
	switch v.changed = id != v.last && id != ""; {
	case !v.changed:
		v.repeated = v.repeated || id != ""
	case len(v.seen) == mostIDs:
	case !slices.Contains(v.seen, id):
		v.seen = append(v.seen, strings.Clone(id))
	default:
		v.refuse(s)
	}
	v.last = cmp.Or(id, v.last)
	return v.column == table.Missing || v.wanted == "" || v.wants(id)
}

// checkOrder fails where one object's rows are followed by another's of the same time.
func (v *idFilter) checkOrder(s *sheet, at timing.Time) {
	if v.changed && v.repeated && at < v.latest {
		v.refuse(s)
	}
	v.latest = at
}

func (v *idFilter) refuse(s *sheet) {
	if v.wanted == "" {
		s.refuse(fmt.Errorf("the rows are those of several objects, as %s is in turn %s", s.Label(v.column), brief(v.seen)),
			"--set target_id=ID to follow one (--columns id=none if they are one)", "remove the others")
	}
}

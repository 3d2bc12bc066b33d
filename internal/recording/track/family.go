package track

import (
	"slices"
	"strings"
	"unicode"

	"github.com/wayahead-robotics/wayahead/internal/recording/table"
)

// A family is the columns whose names differ only in the axis: pos_x, pos_y and pos_z. A
// vector is always taken from one family.
type family struct {
	// pattern is the name with a ? for the axis.
	pattern string
	// compass says that the axes are east, north and up or down, and down that it is the latter.
	compass, down bool
	axes          [4]int // x, y, z, w
	// twice is a second column for one of the axes, or Missing.
	twice int

	meaning    meaning
	confidence confidence
	// owner is the words that say whose it is: person, in /person/pose/position/x.
	owner string
	// unit is one that stands inside the name, as in pos_mm_x.
	unit string
}

const (
	axisX = iota
	axisY
	axisZ
	axisW
)

type meaning int

const (
	position meaning = iota
	orientation
	velocity
	somethingElse
)

// A confidence is how strongly a name says that it is the position.
type confidence int

const (
	unknown  confidence = iota // foo_x
	subject                    // robot_x, east
	labelled                   // robot_position_x
	plain                      // x, pos_x
)

func wordSet(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

var (
	meaningWords = [...]map[string]bool{
		position:    wordSet("p t pos position positions pose point translation trans location loc coord coords coordinate coordinates"),
		orientation: wordSet("q quat quaternion orientation ori orient rotation rot att attitude"),
		velocity:    wordSet("v vel velocity"),
		somethingElse: wordSet(`acc accel acceleration ang angle angular bbox bias box cmd cov covariance delta diff dim dimensions dir direction
			dot err error euler force gaze gyro image img lin linear mag max min noise normal offset omega pix pixel pixels px rate residual
			scale screen sigma size speed std stddev torque twist uncertainty var variance`),
	}
	subjectWords = wordSet(`agent base body car current desired drone ego ekf est estimate estimated filtered global gnss goal gps ground gt
		human local map marker meas measured mocap obj object odom optitrack path ped person raw ref reference robot rtk slam state tag
		target track traj trajectory true truth uav utm uwb vehicle vicon waypoint world wp`)
	fillerWords = wordSet("field transform")

	compassAxes = map[string]int{"east": axisX, "easting": axisX, "north": axisY, "northing": axisY, "up": axisZ, "down": axisZ}
)

// wordsOf cuts a name into runs of letters and runs of digits.
func wordsOf(name string) (words []string) {
	for run := range strings.FieldsFuncSeq(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		for run != "" {
			digits := unicode.IsDigit([]rune(run[:min(len(run), 4)])[0])
			end := strings.IndexFunc(run, func(r rune) bool { return unicode.IsDigit(r) != digits })
			if end < 0 {
				end = len(run)
			}
			words, run = append(words, run[:end]), run[end:]
		}
	}
	return words
}

// findFamilies returns, in the order of the header, those that have x and y, or z and w.
func findFamilies(columns []table.Column) []*family {
	const longestName = 256
	var families []*family
	byPattern := map[string]*family{}
	add := func(column, axis, from, until int) {
		name := columns[column].Name
		pattern, compass := name[:from]+"?"+name[until:], until-from > 1
		key := pattern
		if compass {
			key += "?"
		}
		f := byPattern[key]
		if f == nil {
			f = &family{pattern: pattern, compass: compass, twice: table.Missing, axes: [4]int{table.Missing, table.Missing, table.Missing, table.Missing}}
			byPattern[key], families = f, append(families, f)
		}
		if f.axes[axis] == table.Missing {
			f.axes[axis], f.down = column, f.down || name[from:until] == "down"
		} else if f.twice == table.Missing {
			f.twice = column
		}
	}
	for i, c := range columns {
		if len(c.Name) <= longestName {
			eachAxis(c.Name, func(axis, from, until int) { add(i, axis, from, until) })
		}
	}
	families = slices.DeleteFunc(families, func(f *family) bool { return !f.has(axisX, axisY) && !f.has(axisZ, axisW) })
	for _, f := range families {
		f.classify()
	}
	return families
}

// eachAxis visits the parts of a name that could stand for an axis.
func eachAxis(name string, visit func(axis, from, until int)) {
	const mostTried = 8 // Real names have a few such letters.
	start, tried := 0, 0
	for i := range len(name) + 1 {
		if i == len(name) || name[i] < 'a' || name[i] > 'z' {
			if axis, ok := compassAxes[name[start:i]]; ok {
				visit(axis, start, i)
			}
			start = i + 1
		}
	}
	for i := len(name) - 1; i >= 0 && tried < mostTried; i-- {
		if axis := strings.IndexByte("xyzw", name[i]); axis >= 0 {
			visit(axis, i, i+1)
			tried++
		}
	}
}

func (f *family) has(axes ...int) bool {
	return !slices.ContainsFunc(axes, func(axis int) bool { return f.axes[axis] == table.Missing })
}

// EuRoC names the frames in p_RS_R_x and q_RS_x.
var eurocFrames = strings.NewReplacer("_rs_r_?", "?", "_rs_?", "?")

func (f *family) classify() {
	pattern := eurocFrames.Replace(f.pattern)
	f.owner = ownerOf(wordsOf(pattern))
	var words []string
	for _, word := range wordsOf(nearAxis(pattern)) {
		if unit, _ := table.LookupUnit(word); unit.Dimension == table.Length && (len(word) > 1 || strings.Contains(pattern, "_m_")) {
			f.unit = word
		} else if !fillerWords[word] {
			words = append(words, word)
		}
	}
	says := func(set map[string]bool) bool {
		return slices.ContainsFunc(words, func(word string) bool { return set[word] })
	}
	for _, m := range []meaning{somethingElse, orientation, velocity} {
		if says(meaningWords[m]) {
			f.meaning = m
			return
		}
	}
	switch named := len(words) == 0 || says(meaningWords[position]); {
	case named && f.compass:
		f.confidence = subject
	case named && f.owner == "":
		f.confidence = plain
	case named:
		f.confidence = labelled
	case !slices.ContainsFunc(words, func(word string) bool { return !subjectWords[word] && !unicode.IsDigit(rune(word[0])) }) && says(subjectWords):
		f.confidence = subject
	case len(words) == 1 && len(words[0]) == 1 && unicode.IsLetter(rune(words[0][0])):
		f.meaning = somethingElse // ax, gx, rx, wx
	}
}

// nearAxis returns the part of a path that says what its axis measures. The topic before it may be called anything.
func nearAxis(pattern string) string {
	parts := strings.FieldsFunc(pattern, func(r rune) bool { return r == '.' || r == '/' || r == ':' })
	at := slices.IndexFunc(parts, func(part string) bool { return strings.Contains(part, "?") })
	if strings.Trim(parts[at], "_") == "?" && at > 0 {
		at--
	}
	return strings.Join(parts[at:], " ")
}

func ownerOf(words []string) string {
	return strings.Join(slices.DeleteFunc(words, func(word string) bool {
		unit, _ := table.LookupUnit(word)
		return unit.Dimension == table.Length || fillerWords[word] ||
			meaningWords[position][word] || meaningWords[orientation][word] || meaningWords[velocity][word]
	}), " ")
}

func (f *family) mayBePosition() bool { return f.meaning == position && f.has(axisX, axisY) }

package track

import (
	"slices"
	"strings"

	"github.com/wayahead-robotics/wayahead/internal/recording/table"
)

// The ranks of a column's name.
const (
	ownTime = iota
	headerStamp
	stampName
	timestampName
	timeName
	unitAlone // sec
	qualified // ros_time
)

var (
	timeRanks = map[string]int{
		"t": ownTime, "header stamp": headerStamp, "stamp": stampName, "timestamp": timestampName, "time stamp": timestampName, "time": timeName,
	}
	frameNames     = wordSet("frame frames frame_id frame_idx frame_index frame_no frame_num frame_number")
	timeWords      = wordSet("t time times timestamp timestamps stamp ts datetime date elapsed epoch rostime")
	timeQualifiers = wordSet(`abs absolute bag boot clock current gps header host local log message msg pc rel relative ros rosbag sample sensor sim
		since start sys system unix utc wall`)
)

// nameOfTime returns a column's name without its unit, also if it is no more than that.
func nameOfTime(c table.Column) (stem string, unit table.Unit) {
	// Alone, s is the distance along a path.
	if unit, _ := table.LookupUnit(c.Name); unit.Dimension == table.Duration && c.Name != "s" && c.Unit == "" {
		return "", unit
	}
	unit, _ = table.LookupUnit(c.Unit)
	return c.Name, unit
}

// rankAsTime reports whether a name says that its column has the times of the position.
func rankAsTime(c table.Column, position []string) (rank, depth int, ok bool) {
	stem, unit := nameOfTime(c)
	words := wordsOf(stem)
	if len(words) == 0 {
		return unitAlone, 0, unit.Dimension == table.Duration
	}
	for depth < min(len(words)-1, len(position)) && words[depth] == position[depth] {
		depth++
	}
	words = words[depth:]
	if rank, ok := timeRanks[strings.Join(words, " ")]; ok {
		return rank, depth, true
	}
	return qualified, depth, slices.ContainsFunc(words, func(word string) bool { return timeWords[word] }) &&
		!slices.ContainsFunc(words, func(word string) bool { return !timeWords[word] && !timeQualifiers[word] })
}

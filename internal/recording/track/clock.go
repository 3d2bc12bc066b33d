package track

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/recording/table"
	"github.com/wayahead-robotics/wayahead/timing"
)

// A clock is a column of times, and perhaps one of their fractions. The zero clock is none.
type clock struct {
	column, fraction   int
	unit, fractionUnit table.Unit
	// rate is set where the column counts frames, or with no column, the rows are counted.
	rate float64
	// dated says that the cells are dates, and doubt what may be wrong with an inferred unit.
	dated bool
	doubt error
	// seconds are the times of the preview.
	seconds []float64

	// rank orders the names, best first, and depth counts the words that it shares with the position's.
	rank, depth int
}

// A clockFinder finds the clocks of a table.
type clockFinder struct {
	*sheet
	// points are the positions of the preview.
	points []r3.Vec
	// forPath says that the rows may be minutes apart, and need no times.
	forPath bool
}

// findClocks returns when each row was taken and when it arrived. Either may be nil.
func (k clockFinder) findClocks(p positionColumns) (stamp, received *clock) {
	if q, named := k.override("received"); !named && !k.forPath {
		received = k.clockAt(k.find("received"))
	} else if !k.forPath {
		received = k.clockAt(q.column)
	}
	switch wanted := k.columns["t"]; {
	case wanted == noColumn:
	case wanted != "":
		stamp = k.overriddenClock(wanted)
	case k.rate > 0 && !k.framed:
		stamp = &clock{column: k.findFrames(), fraction: table.Missing}
	case k.framed:
		stamp = k.clockAt(0)
	default:
		var arrival *clock
		if stamp, arrival = k.choose(k.candidates(p), received != nil); k.columns["received"] == "" {
			received = cmp.Or(received, arrival)
		}
	}
	if stamp != nil && k.err == nil {
		k.fail(k.resolveUnit(stamp))
		k.useClock("time", stamp)
	}
	if received != nil && stamp != nil && k.err == nil {
		k.resolveArrivalUnit(received, stamp)
		k.useClock("arrival", received)
	}
	return stamp, received
}

// findFrames returns the column that counts frames, or Missing.
func (k clockFinder) findFrames() int {
	for i, c := range k.Columns {
		if frameNames[strings.Join(wordsOf(c.Name), "_")] && k.increases(&clock{column: i, fraction: table.Missing}) {
			return i
		}
	}
	return table.Missing
}

func (k clockFinder) overriddenClock(wanted string) *clock {
	whole, fraction, split := strings.Cut(wanted, "+")
	if !split || lookUp(k.Columns, wanted) != nil {
		return k.clockAt(k.resolve("t", wanted).column)
	}
	c := &clock{column: k.resolve("t", whole).column, fraction: k.resolve("t", fraction).column, unit: table.Seconds, fractionUnit: table.Nanoseconds}
	if k.err == nil {
		if _, unit := nameOfTime(k.column(c.fraction)); unit.Dimension == table.Duration {
			c.fractionUnit = unit
		}
	}
	return c
}

// clockAt joins whole seconds with the column that has their fractions.
func (k clockFinder) clockAt(column int) *clock {
	if column == table.Missing {
		return nil
	}
	c := &clock{column: column, fraction: table.Missing, rank: stampName}
	stem, unit := nameOfTime(k.column(column))
	if stem == "t" || stem == "received" {
		c.rank = ownTime
	}
	if unit != table.Seconds && unit != (table.Unit{}) || !k.most(column, func(value float64) bool { return value == math.Trunc(value) }) {
		return c
	}
	for i, other := range k.Columns {
		otherStem, part := nameOfTime(other)
		if part.Dimension == table.Duration && part.PerSI > 1 && (otherStem == stem || otherStem == "" && i == column+1) &&
			k.most(i, func(value float64) bool { return 0 <= value && value < part.PerSI }) {
			c.unit, c.fraction, c.fractionUnit = table.Seconds, i, part
			break
		}
	}
	return c
}

// most reports whether nearly all numbers of a column pass a test in the preview.
func (k clockFinder) most(column int, passes func(float64) bool) bool {
	passed, failed := 0, 0
	for _, row := range k.preview {
		if value := peek(row, quantity{column, 1}); passes(value) {
			passed++
		} else if !math.IsNaN(value) {
			failed++
		}
	}
	return isMost(passed, failed)
}

func (k clockFinder) candidates(p positionColumns) (clocks []*clock) {
	const most = 16 // More than this belong to a list, and each costs a pass over the preview.
	position := wordsOf(p.family.pattern)
	ofMinute := slices.ContainsFunc(k.Columns, func(c table.Column) bool { return strings.HasPrefix(c.Name, "minute") || c.Name == "min" })
	for i, column := range k.Columns {
		rank, depth, ok := rankAsTime(column, position)
		// In a path file, a time with a qualified name may be a lap time or a waiting time.
		if ok && (rank != qualified || !k.forPath) && (rank != unitAlone || !ofMinute) && len(clocks) < most {
			c := k.clockAt(i)
			if c.rank, c.depth = rank, depth; rank < unitAlone || k.increases(c) {
				clocks = append(clocks, c)
			}
		}
	}
	clocks = slices.DeleteFunc(slices.Clone(clocks), func(c *clock) bool {
		return slices.ContainsFunc(clocks, func(whole *clock) bool { return whole.fraction == c.column })
	})
	slices.SortStableFunc(clocks, func(a, b *clock) int { return cmp.Or(a.rank-b.rank, b.depth-a.depth) })
	return clocks
}

// increases reports whether a column nearly always goes forward, which one with a weak name must to count as a time.
func (k clockFinder) increases(c *clock) bool {
	values := k.values(c)
	return len(values) == 1 && !math.IsNaN(values[0]) || isMost(len(forwardSteps(values)), countBackSteps(values)) || c.fraction != table.Missing
}

// choose takes the best name among the columns that keep time. Beside a message's own stamp,
// an exporter's time is when it arrived.
func (k clockFinder) choose(clocks []*clock, hasArrival bool) (stamp, arrival *clock) {
	if len(clocks) == 0 {
		return nil, nil
	}
	usable := slices.DeleteFunc(slices.Clone(clocks), func(c *clock) bool { return k.resolveUnit(c) != nil })
	if len(usable) == 0 || hasArrival {
		return clocks[0], nil
	}
	if first := usable[0]; first.rank == headerStamp && !k.forPath {
		// A date is in the exporter's own time zone.
		if i := slices.IndexFunc(usable, func(c *clock) bool { return c.rank > headerStamp && c.depth == 0 && !c.dated && c.closeBehind(first) }); i >= 0 {
			return first, usable[i]
		}
	}
	if first := usable[0]; first.advances() > 0 {
		// The fractions of a second advance more often than the seconds do, but wrap round.
		usable = slices.DeleteFunc(usable, func(c *clock) bool { return countBackSteps(c.seconds) > countBackSteps(first.seconds) })
	}
	const nearlyAsSteady = 0.75
	steadiest := slices.MaxFunc(usable, func(a, b *clock) int { return cmp.Compare(a.advances(), b.advances()) })
	usable = slices.DeleteFunc(usable, func(c *clock) bool { return c.advances() < nearlyAsSteady*steadiest.advances() })
	stamp = usable[0]
	for _, other := range usable[1:] {
		if stamp.conflicts(other) {
			k.refuse(fmt.Errorf("%s (column %d) and %s (column %d) could both be the time, and do not agree", k.Label(stamp.column), stamp.column+1, k.Label(other.column), other.column+1),
				fmt.Sprintf("--columns t=%d or t=%d", stamp.column+1, other.column+1), "remove one")
		}
	}
	return stamp, nil
}

// advances returns the share of rows that are later than the one before.
func (c *clock) advances() float64 {
	return float64(len(forwardSteps(c.seconds))) / float64(max(len(c.seconds)-1, 1))
}

// closeBehind reports whether the times could be those at which the stamps arrived.
func (c *clock) closeBehind(stamp *clock) bool {
	const longestDelay = 1 // s
	var delays []float64
	for i, at := range c.seconds {
		if delay := at - stamp.seconds[i]; !math.IsNaN(delay) {
			delays = append(delays, math.Abs(delay))
		}
	}
	return len(delays) > 0 && quantile(delays, 0.5) < longestDelay
}

// conflicts reports whether another clock has about as good a name, and runs at another pace.
func (c *clock) conflicts(other *clock) bool {
	const apart = 1.5
	a, b := quantile(forwardSteps(c.seconds), 0.5), quantile(forwardSteps(other.seconds), 0.5)
	// A simulator's stamps run slower than the recorder's clock.
	return c.rank != headerStamp && (other.rank <= timeName || c.rank > timeName) && max(a, b) > apart*min(a, b)
}

func (s *sheet) useClock(name string, c *clock) {
	unit := c.unit.Name
	switch {
	case c.column == table.Missing:
		s.uses = append(s.uses, Use{Quantity: name, Columns: []string{"the row's number"}, Unit: unit})
		return
	case c.dated:
		unit = "dates"
	case c.fraction != table.Missing:
		unit += " and " + c.fractionUnit.Name
	}
	s.use(name, unit, quantity{c.column, 1}, quantity{c.fraction, 1})
	if c.doubt != nil {
		s.notes = append(s.notes, c.doubt.Error())
	}
}

// read returns the row's time. The row's number counts from 0.
func (c *clock) read(t *table.Table, row int) (timing.Time, error) {
	if c.rate > 0 {
		return c.count(t, row)
	}
	at, err := t.Time(c.column, c.unit)
	if err != nil || c.fraction == table.Missing {
		return at, err
	}
	fraction, err := t.Time(c.fraction, c.fractionUnit)
	if err == nil && (fraction < 0 || fraction > 1e9) {
		err = t.Errorf("%s is over a second, and so no fraction of %s; name the time with --columns t=NAME", t.Label(c.fraction), t.Label(c.column))
	}
	return at + fraction, err
}

func (c *clock) count(t *table.Table, row int) (_ timing.Time, err error) {
	const latest = 4e9 // s
	frame := float64(row)
	if c.column != table.Missing {
		if frame, err = t.Number(c.column); err != nil {
			return 0, err
		}
	}
	if !(math.Abs(frame/c.rate) < latest) {
		return 0, t.Errorf("the frame is %g, which is %w that can be a time here", frame, table.ErrNotANumber)
	}
	return timing.Time(math.Round(frame / c.rate * 1e9)), nil
}

// time reads a time that the row needs. An unreadable one is an error, as the row could not be put in order.
func (s *sheet) time(c *clock, row int) timing.Time {
	t, err := c.read(s.Table, row)
	if errors.Is(err, table.ErrNotANumber) {
		err = fmt.Errorf("%s; correct the row, or start it with #", err.Error())
		if row == 0 && !s.noFlags {
			err = fmt.Errorf("%w, or name another column with --columns", err)
		}
	}
	s.fail(err)
	return t
}

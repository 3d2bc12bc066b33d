package replay

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/portable/vec3"
	"github.com/wayahead-robotics/wayahead/internal/recording/table"
	"github.com/wayahead-robotics/wayahead/internal/report"
)

// Check is the result of comparing a run with its baseline.
type Check struct {
	Baseline  string  `json:"baseline"`
	Tolerance float64 `json:"tolerance"`
	// Updated says that the baseline was written instead of compared.
	Updated bool `json:"updated"`
	Passed  bool `json:"passed"`
	// Differing counts the ticks that differ, and those that only one of the two has.
	Differing int `json:"differing_ticks"`
	// Farthest is the largest distance between two waypoints of the same time, in metres.
	Farthest float64     `json:"farthest_m"`
	First    *Difference `json:"first_difference,omitempty"`
}

// A Difference is a field of a tick that is not as in the baseline.
type Difference struct {
	// Tick counts from 1. Time is as in the tick file.
	Tick  int    `json:"tick"`
	Time  string `json:"t"`
	Field string `json:"field"`
	// Got or Want is empty where the run or the baseline has ended.
	Got  string  `json:"got"`
	Want string  `json:"want"`
	Size float64 `json:"size"`
	Unit string  `json:"unit"`
}

func (d *Difference) String() string {
	place := fmt.Sprintf("tick %d at t=%s", d.Tick, d.Time)
	switch {
	case d.Got == "":
		return place + " is in the baseline, but the run has ended"
	case d.Want == "" && d.Field == timeColumn:
		return place + " is in the run, but the baseline has ended"
	case d.Field == stateColumn:
		return fmt.Sprintf("%s: state is %s, baseline %.40q", place, d.Got, d.Want)
	}
	return fmt.Sprintf("%s: %s is %s, baseline %s, a difference of %.3g %s", place, d.Field, d.Got, d.Want, d.Size, d.Unit)
}

func (c *Check) String() string {
	switch {
	case c.Updated:
		return "wrote " + c.Baseline
	case c.Passed:
		return fmt.Sprintf("matches %s within %g", c.Baseline, c.Tolerance)
	}
	return fmt.Sprintf("%v (tolerance %g; ticks that differ from %s: %d; waypoints up to %.3g m apart)",
		c.First, c.Tolerance, c.Baseline, c.Differing, c.Farthest)
}

// A checker compares tick after tick, and holds none.
type checker struct {
	*Check
	baseline *baseline
	page     *report.Run // may be nil
	ticks    int
	ended    bool
}

func (c *checker) nextWanted() (want baselineTick, ok bool, err error) {
	c.ticks++
	if !c.ended {
		want, err = c.baseline.next()
		c.ended = errors.Is(err, io.EOF)
	}
	switch {
	case c.ended:
		return want, false, nil
	case err != nil:
		return want, false, fmt.Errorf("%s: %w; restore the baseline, or write it again with --update", c.Baseline, err)
	case c.page != nil:
		c.page.Baseline(want.time, want.position(), want.velocity())
	}
	return want, true, nil
}

func (c *checker) compare(out *controller.Output) error {
	want, ok, err := c.nextWanted()
	if !ok {
		c.differs(func() Difference {
			return Difference{Time: out.Time.String(), Field: timeColumn, Got: out.Time.String()}
		})
		return err
	}
	got := numbersOf(out)
	for i, column := range c.baseline.numbers {
		if column == table.Missing {
			want.numbers[i] = got[i]
		}
	}
	// A tolerance in metres must not let a tick pass for its neighbour.
	const sameTime = 1e-4
	if apart := out.Time.Sub(want.time).Abs().Seconds(); apart > min(c.Tolerance, sameTime) {
		c.differs(func() Difference {
			return Difference{Time: out.Time.String(), Field: timeColumn, Got: out.Time.String(), Want: want.time.String(), Size: apart, Unit: "s"}
		})
		return nil
	}
	distance := vec3.Norm(vec3.Sub(out.Position, want.position()))
	if c.Farthest = max(c.Farthest, min(distance, math.MaxFloat64)); c.page != nil {
		c.page.Difference(out.Time, distance)
	}
	c.compareFields(out, &got, &want)
	return nil
}

func (c *checker) compareFields(out *controller.Output, got *tickNumbers, want *baselineTick) {
	if state := out.State.String(); c.baseline.state != table.Missing && state != want.state {
		c.differs(func() Difference {
			return Difference{Time: out.Time.String(), Field: stateColumn, Got: state, Want: want.state}
		})
		return
	}
	for i, column := range numberColumns {
		size := got[i] - want.numbers[i]
		if column.unit == "rad" {
			size = math.Remainder(size, 2*math.Pi)
		}
		if math.Abs(size) > c.Tolerance {
			c.differs(func() Difference {
				return Difference{
					Time: out.Time.String(), Field: column.name, Size: math.Abs(size), Unit: column.unit,
					Got: strconv.FormatFloat(got[i], 'g', -1, 64), Want: strconv.FormatFloat(want.numbers[i], 'g', -1, 64),
				}
			})
			return
		}
	}
}

// differs counts a tick, and words only the first.
func (c *checker) differs(describe func() Difference) {
	if c.Differing++; c.First == nil {
		first := describe()
		first.Tick, c.First = c.ticks, &first
	}
}

// finish reads what the baseline has beyond the run.
func (c *checker) finish() error {
	for {
		want, ok, err := c.nextWanted()
		if !ok {
			c.Passed = c.First == nil
			return err
		}
		c.differs(func() Difference {
			return Difference{Time: want.time.String(), Field: timeColumn, Want: want.time.String()}
		})
	}
}

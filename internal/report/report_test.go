package report

import (
	"encoding/xml"
	"errors"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/timing"
)

func at(seconds float64) timing.Time { return timing.Time(1.7e18).Add(timing.Seconds(seconds)) }

var (
	svgElement = regexp.MustCompile(`(?s)<svg.*?</svg>`)
	notFinite  = regexp.MustCompile(`NaN|Inf\b`)
)

// render returns the page, having checked that each plot is well-formed and finite.
func render(t *testing.T, page interface{ Write(io.Writer) error }) string {
	t.Helper()
	var html strings.Builder
	if err := page.Write(&html); err != nil {
		t.Fatal(err)
	}
	for _, svg := range svgElement.FindAllString(html.String(), -1) {
		var err error
		for decoder := xml.NewDecoder(strings.NewReader(svg)); err == nil; {
			_, err = decoder.Token()
		}
		if !errors.Is(err, io.EOF) || notFinite.MatchString(svg) {
			t.Fatalf("a broken plot (%v): %.300s", err, svg)
		}
	}
	return strings.Replace(html.String(), player, "", 1)
}

// circling gives a run that many ticks on a circle at 50 Hz.
func circling(run *Run, ticks int) *Run {
	for k := range ticks {
		seconds := float64(k) / 50
		sin, cos := math.Sincos(seconds / 2)
		position := r3.Vec{X: 2 * cos, Y: 2 * sin, Z: sin}
		run.Sample(at(seconds), position, controller.Accepted)
		run.Tick(controller.Output{Time: at(seconds), State: controller.Tracking, Position: position, Velocity: r3.Vec{X: -sin, Y: cos}})
		run.Error(at(seconds), 0.01*(1+sin), 0.15)
	}
	return run
}

func expect(t *testing.T, html string, present, absent []string) {
	t.Helper()
	for _, text := range present {
		if !strings.Contains(html, text) {
			t.Errorf("the page lacks %q", text)
		}
	}
	for _, text := range absent {
		if strings.Contains(html, text) {
			t.Errorf("the page has %q", text)
		}
	}
}

func TestPageShowsWhatWasGivenAndNoMore(t *testing.T) {
	config := controller.DefaultConfig()
	always := []string{"Seen from above", "without prediction", "v_max = 0.5 m/s", "tracking, 2.0 s"}
	optional := []string{"baseline", "keep-out", "fence", "tether", "Height", "2 × outlier", ">robot<", `role="alert"`, "Settings"}
	expect(t, render(t, circling(&Run{Config: config}, 101)), append(always, "No sample was rejected"), optional)

	config.Dims, config.Tether = 3, controller.TetherConfig{Center: []float64{0, 0}, Mu1: 1}
	config.Zones = controller.ZonesConfig{KeepOut: [][]float64{{0, 0, 1}}, Fence: [][]float64{{-9, -9}, {9, -9}, {0, 9}}}
	run := circling(&Run{Config: config, Failure: "x differs", Settings: "dims: 3"}, 101)
	run.Sample(at(2), r3.Vec{X: 1000}, controller.Outlier)
	run.Sample(at(2), r3.Vec{X: math.NaN()}, controller.Outlier)
	run.Robot(controller.Odometry{})
	run.Baseline(at(0), r3.Vec{}, r3.Vec{})
	run.Difference(at(0), 2)
	expect(t, render(t, run), append(always, optional...), []string{"src=", "url(", ">1000<"})
}

func TestNamesStayText(t *testing.T) {
	const name = `</svg></pre>"><script>alert(1)</script>`
	page := Page{Title: name, Subtitle: name, Alert: name, Facts: []Fact{{name, name, name}}, Sections: []Section{{
		Heading: name, Text: name, Listing: name,
		Charts: []Chart{{Title: name, Caption: name, X: Axis{Label: name}, Series: []Series{{Name: name, Points: []Point{{}}}}}},
		Tables: []Table{{Title: name, Caption: name, Header: []string{name}, Rows: [][]string{{name}}}},
	}}}
	expect(t, render(t, page), []string{"&lt;script&gt;alert(1)"}, []string{"<script"})
}

func TestDegenerateRunsStillGiveAPage(t *testing.T) {
	expect(t, render(t, &Run{}), []string{"There was no tick"}, []string{"Seen from above"})

	onlyRejected := &Run{}
	onlyRejected.Sample(at(0), r3.Vec{X: math.Inf(1)}, controller.NotFinite)
	expect(t, render(t, onlyRejected), []string{"There was no tick", "1 × not finite"}, nil)

	for _, x := range []float64{0, 1e-300, 5e6, -1e9, 1e300} {
		for _, last := range []timing.Time{0, 1, math.MaxInt64, math.MinInt64} {
			run := &Run{Config: controller.DefaultConfig()}
			for _, now := range []timing.Time{0, last} {
				run.Tick(controller.Output{Time: now, Position: r3.Vec{X: x, Y: 1}, Velocity: r3.Vec{X: x}})
				run.Error(now, x*x, math.NaN())
			}
			expect(t, render(t, run), []string{"Speed", "waiting"}, nil)
		}
	}
}

func TestALongRunStaysSmallAndKeepsItsEvents(t *testing.T) {
	const ticks = 500_000
	run := circling(&Run{Config: controller.DefaultConfig()}, ticks)
	end := at(ticks / 50)
	run.Tick(controller.Output{Time: end, State: controller.Lost, Velocity: r3.Vec{X: 7}})
	for k := range 1000 {
		run.Tick(controller.Output{Time: end.Add(time.Duration(k+1) * time.Millisecond), State: controller.Tracking})
	}
	html := render(t, run)
	expect(t, html, []string{"lost, 0.0 s"}, nil)
	if len(html) > 1<<20 || len(run.waypoint.kept) > maxTrailPoints || len(run.speed.buckets) > maxBuckets {
		t.Errorf("a page of %d bytes from %d points and %d buckets", len(html), len(run.waypoint.kept), len(run.speed.buckets))
	}
	if !slices.Contains(run.speed.Points(), Point{X: ticks / 50, Y: 7}) {
		t.Error("the one tick at 7 m/s was thinned away")
	}
	if style := run.waypoint.series("", Blue, Line).Style; style != Dots {
		t.Errorf("800 laps are drawn in style %d, whose lines would cut across the circle", style)
	}
}

func TestThinningKeepsAWayEvenlyCovered(t *testing.T) {
	var way trail
	const points = 300_000
	for k := range points {
		way.add(float64(k), 0)
	}
	series := way.series("", Blue, Line)
	var widest float64
	for i, p := range series.Points[1:] {
		widest = max(widest, p.X-series.Points[i].X)
	}
	if series.Style != Line || widest > points/2000 || series.Points[len(series.Points)-1].X != points-1 {
		t.Errorf("style %d, %d points, gaps of up to %g", series.Style, len(series.Points), widest)
	}
}

func TestTimeCarriesOnWhereTheClockJumpsBack(t *testing.T) {
	run := circling(circling(&Run{Config: controller.DefaultConfig()}, 101), 51)
	expect(t, render(t, run), []string{"tracking, 3.0 s", "clock jumped back"}, nil)
	for _, points := range [][]Point{run.speed.Points(), run.err.Points()} {
		if last := points[len(points)-1].X; math.Abs(last-3) > 1e-9 {
			t.Errorf("the last point is at %g s, want 3", last)
		}
	}
}

func TestTickLabels(t *testing.T) {
	for want, r := range map[string]valueRange{
		"-2 -1 0 1 2":                   {-2.5, 2.4},
		"0.00 0.02 0.04 0.06 0.08 0.10": {0, 0.11},
		"5000000.0 5000000.5 5000001.0 5000001.5 5000002.0": {5e6 - 0.1, 5e6 + 2.2},
	} {
		var labels []string
		for _, tick := range roundTicks(r.low, r.high) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestTableForATerminal(t *testing.T) {
	table := Table{Title: "Errors", Header: []string{"τ", "m"}, Rows: [][]string{{"one", "0.25"}, {"γγ", "–"}}}
	if got, want := table.String(), "Errors\n  τ       m\n  one  0.25\n  γγ      –\n"; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

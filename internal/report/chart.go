package report

import (
	"bytes"
	"cmp"
	"fmt"
	"html/template"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A Point is a place on a chart.
type Point = plotter.XY

// A Chart is a plot with its title and legend.
type Chart struct {
	Title, Caption string
	X, Y           Axis
	// Series are drawn in order, so the last is on top.
	Series []Series
	// Half makes room for a second chart beside it.
	Half bool
	// Height is in pixels at the page's full width. 0 is the usual.
	Height float64
	// SameScale makes a metre as long on one axis as on the other.
	SameScale bool

	// margin, if set, is where the data begin, so that charts above one another share an axis.
	margin vg.Length
	// cursor adds a hidden upright line at x = 0, which the player moves through time.
	cursor bool
}

// The sizes of a chart, in pixels.
const (
	fullWidth   = 1040
	halfWidth   = 495
	usualHeight = 340
	rightMargin = 14
	topMargin   = 8
)

// svg draws the chart. gonum escapes the text in it.
func (c Chart) svg() (template.HTML, error) {
	width := vg.Length(fullWidth)
	if c.Half {
		width = halfWidth
	}
	height := vg.Length(cmp.Or(c.Height, usualHeight))
	canvas := vgsvg.New(width, height)
	area := draw.Crop(draw.New(canvas), 0, -rightMargin, 0, -topMargin)
	p := c.plot()
	if c.SameScale {
		// Twice, as new ranges have other labels, which leave another area.
		equaliseScales(p, area)
		equaliseScales(p, area)
	}
	area.Min.X += max(c.margin-p.DataCanvas(area).Min.X, 0)
	p.Draw(area)

	var document bytes.Buffer
	if _, err := canvas.WriteTo(&document); err != nil {
		return "", err
	}
	_, element, _ := bytes.Cut(document.Bytes(), []byte("<svg"))
	if data := p.DataCanvas(area); c.cursor {
		element = fmt.Appendf(bytes.TrimSuffix(element, []byte("</svg>\n")),
			`<path class="cursor" visibility="hidden" data-pace="%g" d="M%.1f %.1fv%.1f" stroke="%s"/></svg>`,
			float64(data.Size().X)/p.X.Max, data.Min.X, height-data.Max.Y, data.Size().Y, Ink.css())
	}
	return template.HTML("<svg" + string(element)), nil
}

func (c Chart) plot() *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	xs, ys := c.ranges()
	c.X.apply(&p.X, xs)
	c.Y.apply(&p.Y, ys)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = gridColor, gridColor
	grid.Vertical.Width, grid.Horizontal.Width = 1, 1
	p.Add(grid)
	for _, series := range c.Series {
		p.Add(drawing{series, c.shows})
	}
	return p
}

// ranges returns those of the data that the axes must cover.
func (c Chart) ranges() (xs, ys valueRange) {
	xs, ys = emptyRange(), emptyRange()
	for _, series := range c.Series {
		for _, point := range series.Points {
			if !series.Backdrop && c.shows(point) {
				xs.include(point.X)
				ys.include(point.Y)
			}
		}
	}
	return xs, ys
}

func (c Chart) shows(p Point) bool { return c.X.shows(p.X) && c.Y.shows(p.Y) }

// equaliseScales widens one axis until both have the same units a pixel.
func equaliseScales(p *plot.Plot, area draw.Canvas) {
	size := p.DataCanvas(area).Size()
	scale := max((p.X.Max-p.X.Min)/float64(size.X), (p.Y.Max-p.Y.Min)/float64(size.Y))
	widen := func(axis *plot.Axis, pixels font.Length) {
		middle, half := (axis.Min+axis.Max)/2, scale*float64(pixels)/2
		axis.Min, axis.Max = middle-half, middle+half
	}
	widen(&p.X, size.X)
	widen(&p.Y, size.Y)
}

type legendEntry struct {
	Name   string
	Swatch template.HTML
}

// legend lists each name that has something to show, once. It is set in HTML above
// the plot, where it covers no data.
func (c Chart) legend() (entries []legendEntry) {
	listed := map[string]bool{"": true}
	for _, series := range c.Series {
		if !listed[series.Name] && len(series.Points) > 0 {
			listed[series.Name] = true
			entries = append(entries, legendEntry{series.Name, series.swatch()})
		}
	}
	return entries
}

package report

import (
	"fmt"
	"html/template"
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Color is 0xRRGGBB.
type Color uint32

// The colours of series.
const (
	Blue   Color = 0x0b63c5
	Sky    Color = 0x56b4e9
	Orange Color = 0xe8860c
	Gold   Color = 0xc9a800
	Green  Color = 0x009e73
	Red    Color = 0xc62839
	Purple Color = 0x9256c9
	Brown  Color = 0x8c5a3c
	Grey   Color = 0x9aa3b0
	Ink    Color = 0x1c2430

	labelColor Color = 0x525c6b
	axisColor  Color = 0xb4bac4
	gridColor  Color = 0xeceef2
)

// RGBA implements color.Color.
func (c Color) RGBA() (r, g, b, a uint32) { return c.tinted(1).RGBA() }

func (c Color) css() string { return fmt.Sprintf("#%06x", uint32(c)) }

// tinted mixes the colour with white, down to that share of it.
func (c Color) tinted(share float64) color.RGBA {
	mix := func(channel Color) uint8 { return uint8(255 - share*float64(255-channel&0xff)) }
	return color.RGBA{R: mix(c >> 16), G: mix(c >> 8), B: mix(c), A: 0xff}
}

// A Style is a way to draw points.
type Style uint8

// The styles.
const (
	Line    Style = iota
	Broad         // a wide pale line, to lie under another
	Dashed        // a thin broken line
	Marked        // a line with a dot at each point
	Dots          // small dots
	Specks        // tiny dots
	Pins          // large dots
	Crosses       // diagonal crosses
	Area          // a tinted polygon with an outline
	Block         // a solid polygon
)

// A Series is points that are drawn alike. A line breaks at a point that is not finite.
type Series struct {
	// Name is for the legend. A series without one is not listed.
	Name   string
	Points []Point
	Color  Color
	Style  Style
	// Backdrop keeps the series from widening the axes.
	Backdrop bool
}

// A pen is what a style comes to. What is zero is not drawn.
type pen struct {
	width, dash, radius vg.Length
	paleness, fill      float64
	cross               bool
}

func (s Style) pen() pen {
	return [...]pen{
		Line:    {width: 1.5},
		Broad:   {width: 6, paleness: 0.55},
		Dashed:  {width: 1.2, dash: 5},
		Marked:  {width: 1.5, radius: 3},
		Dots:    {radius: 1.8},
		Specks:  {radius: 1},
		Pins:    {radius: 5},
		Crosses: {radius: 4.5, cross: true},
		Area:    {width: 1, fill: 0.13},
		Block:   {width: 1, fill: 1},
	}[s]
}

// drawing is a plot.Plotter of a series. Unlike gonum's own it takes gaps, and
// leaves the axes alone.
type drawing struct {
	Series
	shows func(Point) bool
}

func (d drawing) Plot(canvas draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&canvas)
	var stretch []vg.Point
	for _, point := range d.Points {
		if d.shows(point) {
			stretch = append(stretch, vg.Point{X: toX(point.X), Y: toY(point.Y)})
			continue
		}
		d.draw(canvas, stretch)
		stretch = nil
	}
	d.draw(canvas, stretch)
}

func (d drawing) draw(canvas draw.Canvas, points []vg.Point) {
	if len(points) == 0 {
		return
	}
	pen := d.Style.pen()
	line := draw.LineStyle{Color: d.Color.tinted(1 - pen.paleness), Width: pen.width}
	if pen.dash > 0 {
		line.Dashes = []vg.Length{pen.dash, pen.dash - 1}
	}
	if pen.fill > 0 {
		canvas.FillPolygon(d.Color.tinted(pen.fill), canvas.ClipPolygonXY(points))
		points = append(points, points[0])
	}
	if pen.width > 0 {
		canvas.StrokeLines(line, canvas.ClipLinesXY(points)...)
	}
	if pen.radius == 0 {
		return
	}
	// One path for all marks is a fraction of the size of one each.
	var marks vg.Path
	for _, at := range points {
		if canvas.Contains(at) {
			pen.mark(&marks, at)
		}
	}
	canvas.SetLineStyle(draw.LineStyle{Color: d.Color, Width: 2 * pen.radius})
	if pen.cross {
		canvas.SetLineWidth(1.5)
	}
	canvas.Stroke(marks)
}

// mark adds a cross, or a stroke of no length, which the page's round caps make a dot.
func (p pen) mark(path *vg.Path, at vg.Point) {
	if !p.cross {
		path.Move(at)
		path.Close()
		return
	}
	arm := p.radius * 0.8
	for _, half := range []vg.Point{{X: arm, Y: arm}, {X: arm, Y: -arm}} {
		path.Move(at.Sub(half))
		path.Line(at.Add(half))
	}
}

// swatch draws a sample of the series for the legend.
func (s Series) swatch() template.HTML {
	pen := s.Style.pen()
	var shapes string
	switch {
	case pen.fill > 0:
		shapes = fmt.Sprintf(`<path d="M4 1h16v10h-16z" fill-opacity="%g"/>`, pen.fill)
	case pen.cross:
		shapes = `<path d="M8 2l8 8m0-8l-8 8" stroke-width="1.5"/>`
	default:
		shapes = fmt.Sprintf(`<path d="M0 6h24" stroke-width="%g" stroke-dasharray="%g" stroke-opacity="%g"/><circle cx="12" cy="6" r="%g"/>`,
			pen.width*1.3, pen.dash, 1-pen.paleness, pen.radius)
	}
	return template.HTML(fmt.Sprintf(`<svg width="24" height="12" fill="%[1]s" stroke="%[1]s" aria-hidden="true">%[2]s</svg>`, s.Color.css(), shapes))
}

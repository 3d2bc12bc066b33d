package report

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
)

// A Page is a document of sections under a heading.
type Page struct {
	Title, Subtitle string
	// Alert is a failure to show before all else.
	Alert    string
	Facts    []Fact
	Sections []Section

	playback *playback
}

// A Fact is a headline figure.
type Fact struct {
	Label, Value string
	// Beside is what to compare it with.
	Beside string
}

// A Section is some text, then charts, then tables.
type Section struct {
	Heading, Text string
	Charts        []Chart
	Tables        []Table
	// Listing is text that is shown as it is typed, and folded away at first.
	Listing string
}

//go:embed page.html
var pageTemplate string

// player has no comments of HTML's kind and no closing tag, so it stands in the page as it is.
//
//go:embed player.js
var player string

// Write writes the page as HTML.
func (p Page) Write(w io.Writer) error {
	// Parsed here and not at start-up, which the live node shares.
	page, err := template.New("page").Funcs(template.FuncMap{
		"svg": Chart.svg, "legend": Chart.legend,
		"playback": func() *playback { return p.playback },
		"player":   func() template.JS { return template.JS(player) },
		"playerHash": func() string {
			hash := sha256.Sum256([]byte(player))
			return base64.StdEncoding.EncodeToString(hash[:])
		},
	}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	return page.Execute(w, p)
}

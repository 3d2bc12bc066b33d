package replay

import (
	"encoding/xml"
	"io"
)

type junitSuite struct {
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Errors   int         `xml:"errors,attr"`
	Skipped  int         `xml:"skipped,attr"`
	Cases    []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Failure *junitMessage `xml:"failure"`
	Error   *junitMessage `xml:"error"`
	Skipped *junitMessage `xml:"skipped"`
	Output  string        `xml:"system-out,omitempty"`
}

// Some CI systems show the attribute, and some the text.
type junitMessage struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// writeJUnit writes the outcome of the cases as the XML that CI systems read.
func writeJUnit(w io.Writer, cases []*Case) error {
	suite := junitSuite{Name: "wayahead replay", Tests: len(cases)}
	message := func(count *int, text string) *junitMessage {
		*count++
		return &junitMessage{text, text}
	}
	for _, c := range cases {
		result := junitCase{Name: c.Name, Class: "wayahead.replay"}
		switch {
		case c.Skipped != "":
			result.Skipped = message(&suite.Skipped, c.Skipped)
		case c.Failure != "":
			result.Error = message(&suite.Errors, c.Failure)
		case c.Differs():
			result.Failure = message(&suite.Failures, c.Check.String())
		}
		if c.Summary != nil {
			result.Output = c.String()
		}
		suite.Cases = append(suite.Cases, result)
	}
	document, err := xml.MarshalIndent(struct {
		XMLName xml.Name   `xml:"testsuites"`
		Suite   junitSuite `xml:"testsuite"`
	}{Suite: suite}, "", "  ")
	if err == nil {
		_, err = io.WriteString(w, xml.Header+string(document)+"\n")
	}
	return err
}

//go:build ros2

package ros2

import (
	"testing"
	"time"
)

func TestATypeGivesWayOnlyWhileItIsSilent(t *testing.T) {
	pose, point := endpoint{id: gid{1}, kind: "pose"}, endpoint{id: gid{2}, kind: "point"}
	c, start := choice{kind: "pose"}, time.Now()
	for i, step := range []struct {
		at, heard float64
		offers    []endpoint
		want      string
	}{
		{0, 0, nil, "pose"},
		{1, 0, []endpoint{point}, "point"},
		{9, 0, nil, "point"},
		{10, 0, []endpoint{pose}, "pose"},
		{11, 11, []endpoint{pose, point}, "pose"},
		{11.4, 11, []endpoint{pose, point}, "pose"},
		{11.6, 11, []endpoint{pose, point}, "point"}, // the newer one
		{14, 12, []endpoint{pose, point}, "point"},
		{15.1, 12, []endpoint{pose, point}, "pose"}, // any other
		{15.7, 12, []endpoint{pose, point}, "point"},
	} {
		after := func(seconds float64) time.Time { return start.Add(time.Duration(seconds * 1e9)) }
		if c.update(step.offers, after(step.heard), after(step.at)); c.kind != step.want {
			t.Fatalf("step %d chooses %s", i, c.kind)
		}
	}
}

func TestWildcardsInNodeNames(t *testing.T) {
	for pattern, want := range map[string]bool{
		"/**": true, "/**/wayahead": true, "/*/*/wayahead": true, "/a/**": true, "a/b/wayahead": true,
		"/*": false, "/*/wayahead": false, "wayahead": false, "/**/way": false, "/a/(": false,
	} {
		if matchesNode(pattern, "/a/b/wayahead") != want {
			t.Errorf("%s: %v", pattern, !want)
		}
	}
}

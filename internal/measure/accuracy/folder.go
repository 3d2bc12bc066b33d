package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/internal/recording"
)

const (
	trackSuffix    = ".csv"
	truthSuffix    = "-truth.csv"
	measuredSuffix = "-measured.csv"
)

// readSubjects reads a folder's tracks, seen from above.
func readSubjects(folder string) ([]subject, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	var subjects []subject
	for _, entry := range entries {
		if name := entry.Name(); strings.HasSuffix(name, trackSuffix) && !strings.HasSuffix(name, measuredSuffix) {
			s, err := readSubject(folder, name)
			if err != nil {
				return nil, err
			}
			subjects = append(subjects, s)
		}
	}
	if len(subjects) == 0 {
		return nil, fmt.Errorf("%s holds no true track: name one NAME%s, with the columns t, x and y", folder, trackSuffix)
	}
	return subjects, nil
}

func readSubject(folder, file string) (s subject, err error) {
	s = subject{name: strings.TrimSuffix(file, trackSuffix), dims: 2}
	if s.truth, err = readTrack(filepath.Join(folder, file)); err != nil {
		return s, err
	}
	if name, paired := strings.CutSuffix(file, truthSuffix); paired {
		s.name = name
		s.measured, err = readTrack(filepath.Join(folder, name+measuredSuffix))
	}
	return s, err
}

func readTrack(name string) (track, error) {
	file, err := recording.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var tr track
	for message, err := range file.Messages(file.Topics()...) {
		if err != nil {
			return nil, err
		}
		s := message.Sample
		if s == nil {
			return nil, fmt.Errorf("%s is not text: give it the columns t, x and y", name)
		}
		next := fix{s.Stamp.Sub(0).Seconds(), r3.Vec{X: s.Position.X, Y: s.Position.Y}}
		if !(r3.Norm2(next.position) < math.Inf(1)) || len(tr) > 0 && next.t <= tr[len(tr)-1].t {
			return nil, fmt.Errorf("%s: position %d must be finite, and later than the one before", name, len(tr)+1)
		}
		tr = append(tr, next)
	}
	if len(tr) < 2 || tr[len(tr)-1].t-tr[0].t <= 2*warmUp {
		return nil, fmt.Errorf("%s: %w", name, errTooShort)
	}
	return tr, nil
}

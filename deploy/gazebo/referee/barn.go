package main

import (
	"compress/gzip"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/gonum/spatial/r3"
)

// The rules of the BARN challenge. The robot starts as jackal.world has it, facing the goal.
const (
	goalAhead  = 10    // m
	goalRadius = 1     // m
	postRadius = 0.075 // m
	setOff     = 0.1   // m from the start, where the stopwatch starts
	timeLimit  = 100 * time.Second
	testWorlds = 50 // numbered 0, 6, …, 294
	testStride = 6
)

const (
	barnFile   = "barn.json.gz"
	fileStride = 3 // the file holds worlds 0, 3, 6, …
)

// A course is one of BARN's worlds.
type course struct {
	Par   float64 // the optimal time, in seconds
	Posts [][2]float64

	number int
}

// barn returns the scene of the worlds that a list such as "0,6" numbers, or of all the test worlds.
func barn(path, numbers string) (scene, error) {
	courses, err := chooseCourses(path, numbers)
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context, s stage) ([]figure, error) {
		arrivals, score := 0.0, 0.0
		for _, c := range courses {
			result, err := c.race(ctx, s)
			if err != nil {
				return nil, err
			}
			fmt.Printf("World %3d: %-9s after %6.2f s, optimal %.2f s, score %.3f\n", c.number, result.ending, result.seconds, c.Par, result.score(c.Par))
			if score += result.score(c.Par); result.ending == arrived {
				arrivals++
			}
		}
		count := float64(len(courses))
		return []figure{
			{fmt.Sprintf("Success in %d of BARN's worlds", len(courses)), "%", 100 * arrivals / count, atLeast(98)},
			{"Their mean score", "", score / count, atLeast(0.49)},
		}, nil
	}, nil
}

func chooseCourses(path, numbers string) (chosen []course, err error) {
	all, err := readCourses(path)
	if err != nil {
		return nil, fmt.Errorf("BARN must name a file of worlds, as docs/gazebo.md describes it: %w", err)
	}
	words := strings.Split(numbers, ",")
	if numbers == "" {
		words = make([]string, testWorlds)
		for i := range words {
			words[i] = strconv.Itoa(i * testStride)
		}
	}
	for _, word := range words {
		number, err := strconv.Atoi(word)
		if err != nil || number < 0 || number%fileStride != 0 || number/fileStride >= len(all) {
			return nil, fmt.Errorf("there is no world %q: the file holds %d, numbered 0, %d, and so on", word, len(all), fileStride)
		}
		c := all[number/fileStride]
		if c.number = number; c.Par <= 0 {
			return nil, fmt.Errorf("world %d has no optimal time, par", number)
		}
		chosen = append(chosen, c)
	}
	return chosen, nil
}

func readCourses(path string) (courses []course, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := gzip.NewReader(file)
	if err != nil {
		return nil, err
	}
	err = json.NewDecoder(text).Decode(&courses)
	return courses, err
}

// How a race ends.
const (
	arrived  = "arrived"
	collided = "collided"
	timedOut = "timed out"
)

type result struct {
	ending  string
	seconds float64
}

func (r result) score(par float64) float64 {
	if r.ending != arrived {
		return 0
	}
	return par / min(max(r.seconds, 2*par), 8*par)
}

// race gives wayahead the straight line to the goal, in the odometry's frame, and nothing else.
func (c course) race(ctx context.Context, s stage) (r result, err error) {
	posts := make([]solid, len(c.Posts))
	for i, at := range c.Posts {
		posts[i] = post(r3.Vec{X: at[0], Y: at[1]}, postRadius)
	}
	t := trial{name: fmt.Sprintf("barn-%03d", c.number), robot: "jackal", scenery: []string{staticModel("posts", r3.Vec{}, posts...)}}
	err = s.play(ctx, t, func(w *world) error {
		if _, err := w.watch(time.Second / 2); err != nil { // the robot settles on its wheels
			return err
		}
		w.sendPath("odom", []r3.Vec{{}, {X: goalAhead}})
		for judge := (judge{start: w.now}); r.ending == ""; r = judge.see(w.now) {
			if err := w.step(); err != nil {
				return err
			}
		}
		return nil
	})
	return r, err
}

// A judge follows one race.
type judge struct {
	start moment
	away  *moment // when the robot had set off
}

// see returns the result, which has no ending while the race goes on.
func (j *judge) see(m moment) result {
	if j.away == nil && distance(m.Robot, j.start.Robot) >= setOff {
		j.away = &m
	}
	taken := m.Time.Sub(j.start.Time) // a robot that never sets off runs out of time too
	if j.away != nil {
		taken = m.Time.Sub(j.away.Time)
	}
	switch {
	case m.Touched != "":
		return result{collided, taken.Seconds()}
	case taken >= timeLimit:
		return result{timedOut, taken.Seconds()}
	case distance(j.start.inBase(m.Robot), r3.Vec{X: goalAhead}) <= goalRadius:
		return result{arrived, taken.Seconds()}
	}
	return result{}
}

package deploy_test

import (
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/timing"
)

func TestTheCInterface(t *testing.T) {
	testenv.Need(t, "cc", "c++")
	dir := t.TempDir()
	shell(t, dir, `
		CGO_ENABLED=1 go -C "$ROOT" build -buildvcs=false -buildmode=c-archive -o "$PWD/libwayahead.a" ./cmd/libwayahead
		flags=(-Wall -Wextra -Wpedantic -Werror -I "$ROOT/cmd/libwayahead" -pthread)
		cc -std=c99 "${flags[@]}" -o drive "$ROOT/deploy/testdata/c/drive.c" libwayahead.a -lm
		c++ -std=c++17 "${flags[@]}" -o misuse "$ROOT/deploy/testdata/c/misuse.cc" libwayahead.a`)

	t.Run("mistakes are refused", func(t *testing.T) { shell(t, dir, "./misuse") })
	t.Run("it drives round obstacles as Go does", func(t *testing.T) { repeatDrive(t, shell(t, dir, "./drive")) })
}

func TestTheHeaderHasEveryState(t *testing.T) {
	header, err := os.ReadFile(testenv.Root("cmd", "libwayahead", "wayahead.h"))
	if err != nil {
		t.Fatal(err)
	}
	for state := controller.Waiting; state.String() != "unknown"; state++ {
		if want := fmt.Sprintf("WAYAHEAD_%s = %d", strings.ToUpper(state.String()), state); !strings.Contains(string(header), want) {
			t.Errorf("wayahead.h lacks %s", want)
		}
	}
}

// repeatDrive gives a bridge what testdata/c/drive.c has printed, as a node would get it.
func repeatDrive(t *testing.T, printed string) {
	t.Helper()
	const radius = 0.2
	config := controller.DefaultConfig()
	config.Drive, config.Rate, config.Obstacles, config.Zones.Radius, config.VMax, config.Frame = "diff", 20, true, radius, 1, "odom"
	b, err := bridge.New(config)
	if err != nil {
		t.Fatal(err)
	}
	now := timing.Time(1e9)
	send := func(role bridge.Role, m msgs.Message) {
		b.Handle(bridge.Input{Role: role, Type: m.Type(), Data: msgs.Encode(m), Received: now})
	}
	link := func(parent, child string, pose msgs.Pose) *msgs.TFMessage {
		return &msgs.TFMessage{Transforms: []msgs.TransformStamped{{Header: msgs.Header{Stamp: now, Frame: parent}, Child: child, Transform: pose}}}
	}
	send(bridge.TFStatic, link("base_link", "laser", msgs.Pose{Position: r3.Vec{Z: 0.25}, Orientation: msgs.Yaw(0)}))
	send(bridge.Costmap, &msgs.OccupancyGrid{Resolution: 0.5, Width: 1, Height: 1, Origin: msgs.Pose{Position: r3.Vec{X: 4.25, Y: -0.3}}, Data: []byte{100}})
	if err := b.Follow([]controller.PathPoint{{}, {Position: r3.Vec{X: 7}}}, now); err != nil {
		t.Fatal(err)
	}

	var out controller.Output
	clearance := math.Inf(1)
	for line := range strings.Lines(printed) {
		var numbers []float64
		for word := range strings.FieldsSeq(line) {
			number, err := strconv.ParseFloat(word, 64)
			if err != nil {
				t.Fatal(err)
			}
			numbers = append(numbers, number)
		}
		now = timing.Time(numbers[0])
		x, y, yaw, speed, turn, result := numbers[1], numbers[2], numbers[3], numbers[4], numbers[5], [3]float64(numbers[6:9])
		pose := msgs.Pose{Position: r3.Vec{X: x, Y: y}, Orientation: msgs.Yaw(yaw)}
		scan := &msgs.LaserScan{Header: msgs.Header{Stamp: now, Frame: "laser"}, AngleMin: -3.125, AngleIncrement: 0.03490625, RangeMin: 0.0625, RangeMax: 8}
		for _, distance := range numbers[9:] {
			scan.Ranges = append(scan.Ranges, float32(distance))
		}
		scan.AngleMax = scan.AngleMin + float32(scan.AngleIncrement*float32(len(scan.Ranges)-1))
		send(bridge.TF, link("odom", "base_link", pose))
		send(bridge.Odom, &msgs.Odometry{
			Header: msgs.Header{Stamp: now, Frame: "odom"}, Child: "base_link", Pose: pose, Twist: msgs.Twist{Linear: r3.Vec{X: speed}, Angular: r3.Vec{Z: turn}},
		})
		send(bridge.Scan, scan)
		budget := timing.Nominal(b.Allowance())
		out, _ = b.Tick(now, &budget)
		if want := [3]float64{float64(out.State), out.Command.Linear.X, out.Command.YawRate}; fmt.Sprintf("%x", result) != fmt.Sprintf("%x", want) {
			t.Fatalf("at %v s, C has the state and command %v, and Go %v", now, result, want)
		}
		post, zone := math.Hypot(x-2, y-0.05)-0.2, math.Hypot(max(0, math.Abs(x-4.5)-0.25), max(0, math.Abs(y+0.05)-0.25))
		clearance = min(clearance, post-radius, zone-radius)
	}
	if t.Logf("%v at %v s, with %.2f m to spare", out.State, now, clearance); out.State != controller.Arrived || clearance <= 0 {
		t.Error(b.Reason())
	}
}

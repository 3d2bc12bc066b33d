package tf

import (
	"errors"
	"math"
	"strconv"
	"testing"
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"
	"pgregory.net/rapid"

	"github.com/wayahead-robotics/wayahead/internal/measure/testenv"
	"github.com/wayahead-robotics/wayahead/timing"
)

func at(seconds float64) timing.Time { return timing.Time(1700000000e9).Add(timing.Seconds(seconds)) }

func planar(x, y, yaw float64) Transform {
	return Transform{r3.Vec{X: x, Y: y}, quat.Number{Real: math.Cos(yaw / 2), Kmag: math.Sin(yaw / 2)}}
}

func update(parent, child string, seconds float64, pose Transform) Update {
	return Update{Parent: parent, Child: child, Stamp: at(seconds), Received: at(seconds), Transform: pose}
}

func static(parent, child string, pose Transform) Update {
	return Update{Parent: parent, Child: child, Transform: pose, Static: true}
}

func receivedAt(seconds float64, u Update) Update {
	u.Received = at(seconds)
	return u
}

func bufferOf(t *testing.T, updates ...Update) *Buffer {
	t.Helper()
	b := new(Buffer)
	for _, u := range updates {
		if err := b.Set(u); err != nil {
			t.Fatalf("%+v: %v", u, err)
		}
	}
	return b
}

func expectPose(t *testing.T, b *Buffer, from, to string, seconds float64, want Transform) {
	t.Helper()
	got, miss := b.At(from, to, at(seconds))
	if miss.Cause != Found {
		t.Fatalf("at %v s: %v", seconds, miss)
	}
	if r3.Norm(r3.Sub(got.Translation, want.Translation)) > 1e-9 || math.Abs(math.Abs(dot(got.Rotation, want.Rotation))-1) > 1e-12 {
		t.Errorf("%s in %s at %v s is %+v, want %+v", from, to, seconds, got.Transform, want)
	}
}

func expectCause(t *testing.T, b *Buffer, from, to string, seconds float64, want Cause) {
	t.Helper()
	if _, miss := b.At(from, to, at(seconds)); miss.Cause != want {
		t.Errorf("%s in %s at %v s: cause %d, want %d", from, to, seconds, miss.Cause, want)
	}
}

func TestChainsGoUpAndDown(t *testing.T) {
	b := bufferOf(t,
		update("earth", "map", -5, planar(100, 0, 1)), // out of date, but above everything asked for
		static("/map", "dock", planar(0, 5, math.Pi)),
		update("map", "/base", 0, planar(0, 0, 0)), update("map", "base", 1, planar(4, 0, math.Pi*2/3)),
		static("base", "camera", planar(1, 0, 0)),
	)
	expectPose(t, b, "camera", "/map", 0.75, planar(3, 1, math.Pi/2))
	expectPose(t, b, "map", "camera", 0.75, planar(-1, 3, -math.Pi/2))
	expectPose(t, b, "camera", "dock", 0.75, planar(-3, 4, -math.Pi/2))
	expectPose(t, b, "unheard of", "unheard of", 0, Identity)
	if root := b.Root("/camera"); root != "earth" {
		t.Errorf("the root is %q", root)
	}
}

func TestInterpolationTakesTheShortWayRound(t *testing.T) {
	b := bufferOf(t, update("a", "b", 0, planar(0, 0, 3)), update("a", "b", 1, planar(0, 0, -3)))
	expectPose(t, b, "b", "a", 0.5, planar(0, 0, math.Pi))
}

func TestMissesAreNamed(t *testing.T) {
	b := bufferOf(t, update("odom", "base", 1, Identity), update("odom", "base", 2, Identity), static("base", "camera", Identity))
	miss := func(_ Chain, miss Miss) Miss { return miss }
	const lead = `no transform from "camera" to "odom": the transform of "base" in "odom" `
	for got, want := range map[Miss]string{
		miss(b.At("camera", "map", at(1))):      `no transform from "camera" to "map": no chain on /tf or /tf_static joins them`,
		miss(b.At("camera", "odom", at(2.001))): lead + "lags behind the stamps (is it still published, and are the clocks in step?)",
		miss(b.At("camera", "odom", at(0.999))): lead + "does not reach back to the stamps (are the clocks in step?)",
		miss(b.Newest("camera", "odom", at(3))): lead + "is no longer published",
	} {
		if got.String() != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestNewestTakesEachLinksOwn(t *testing.T) {
	b := bufferOf(t,
		update("map", "odom", 0, planar(10, 0, 0)), update("map", "odom", 1, planar(10, 0, 0)),
		update("odom", "base", 1, planar(1, 0, 0)), update("odom", "base", 2, planar(2, 0, 0)),
	)
	for frame, want := range map[string]Chain{
		"base": {Transform: planar(12, 0, 0), Moving: true, Stamp: at(1), Top: "map"},
		"odom": {Transform: planar(10, 0, 0), Stamp: at(1), Top: "map"},
	} {
		if got, miss := b.Newest(frame, "map", at(1)); got != want {
			t.Errorf("%s: got %+v, %v", frame, got, miss)
		}
	}
}

func TestBadTransformsAreRefused(t *testing.T) {
	b := bufferOf(t, static("a", "b", planar(1, 0, 0)), static("b", "c", Identity))
	for _, c := range []struct {
		update Update
		want   error
	}{
		{static("", "b", Identity), errUnnamed},
		{static("a", "/", Identity), errUnnamed},
		{static("a", "b", planar(math.NaN(), 0, 0)), errTranslation},
		{static("a", "b", planar(0, math.Inf(-1), 0)), errTranslation},
		{static("a", "b", Transform{}), errRotation},
		{static("a", "b", planar(0, 0, math.NaN())), errRotation},
		{static("a", "b", Transform{Rotation: quat.Number{Real: 1e200}}), errRotation},
		{static("b", "/b", Identity), errCycle},
		{update("c", "a", 0, Identity), errCycle},
		{static("c", "b", Identity), errCycle},
	} {
		if err := b.Set(c.update); !errors.Is(err, c.want) {
			t.Errorf("%+v: got %v, want %v", c.update, err, c.want)
		}
		expectPose(t, b, "c", "a", 0, planar(1, 0, 0))
	}
}

func TestRotationsAreScaledToUnitLength(t *testing.T) {
	b := bufferOf(t, static("a", "b", Transform{Rotation: quat.Number{Real: 3, Kmag: 3}}), static("b", "c", planar(1, 0, 0)))
	expectPose(t, b, "c", "a", 0, planar(0, 1, math.Pi/2))
}

func TestANewParentStartsANewHistory(t *testing.T) {
	b := bufferOf(t,
		static("map", "table", planar(5, 0, 0)), static("map", "hand", planar(0, 5, 0)),
		update("table", "cup", 0, Identity), update("hand", "cup", 1, Identity),
		receivedAt(1, update("table", "cup", 0.9, Identity)),
	)
	expectPose(t, b, "cup", "map", 1, planar(0, 5, 0))
	expectCause(t, b, "cup", "map", 0.95, TooOld)
}

func TestASilentTreeCanBeTurnedOver(t *testing.T) {
	b := bufferOf(t, update("a", "b", 0, Identity), update("b", "a", 11, planar(1, 0, 0)))
	expectPose(t, b, "b", "a", 11, planar(-1, 0, 0))
}

func TestALinkRecoversFromItsSendersClock(t *testing.T) {
	for name, c := range map[string]struct{ wrong, received float64 }{
		"far ahead, at once":    {wrong: 1e6, received: 0.1},
		"a little ahead, later": {wrong: 5, received: 1.1},
	} {
		b := bufferOf(t, receivedAt(0, update("a", "b", c.wrong, planar(9, 9, 0))), update("a", "b", c.received, Identity))
		if got, _ := b.Newest("b", "a", 0); got.Transform != Identity || got.Stamp != at(c.received) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestAZeroStampIsTheReceiveTime(t *testing.T) {
	expectPose(t, bufferOf(t, Update{Parent: "a", Child: "b", Received: at(3), Transform: Identity}), "b", "a", 3, Identity)
}

func TestResetKeepsWhatIsStatic(t *testing.T) {
	b := bufferOf(t, update("odom", "base", 0, Identity), static("base", "camera", Identity), static("base", "camera", planar(1, 0, 0)))
	b.Reset()
	expectCause(t, b, "base", "odom", 0, Unconnected)
	expectPose(t, b, "camera", "base", -100, planar(1, 0, 0))
}

func TestMemoryIsBounded(t *testing.T) {
	b := bufferOf(t, static("map", "dock", Identity))
	for i := range 20_000 {
		seconds := float64(i) / 1000
		err := errors.Join(
			b.Set(update("map", "fast", seconds, Identity)),
			b.Set(update("map", "slow", math.Floor(seconds), Identity)),
			b.Set(update("map", "person"+strconv.Itoa(i/10), seconds, Identity)),
		)
		if err != nil {
			t.Fatal(err)
		}
	}
	if frames, fast := len(b.links), len(b.links["fast"].history.ring); frames != maxFrames || fast != historyLength {
		t.Errorf("%d frames, and a history of %d", frames, fast)
	}
	expectPose(t, b, "fast", "dock", 19.5, Identity)
	expectPose(t, b, "slow", "map", 9, Identity)
	expectCause(t, b, "slow", "map", 8.9, TooOld)
	expectCause(t, b, "person0", "map", 0, Unconnected)

	var err error
	for i := 0; i <= maxFrames && err == nil; i++ {
		err = b.Set(static("map", "post"+strconv.Itoa(i), Identity))
	}
	if !errors.Is(err, errFull) {
		t.Errorf("with only static frames: %v", err)
	}
}

func TestTheOrderOfArrivalDoesNotMatter(t *testing.T) {
	pose := func(seconds float64) Transform { return planar(2*seconds, -seconds, seconds) }
	testenv.Property(t, func(r *rapid.T) {
		b := new(Buffer)
		stamps := append(rapid.SliceOf(rapid.IntRange(0, 200)).Draw(r, "centiseconds"), 200, 0)
		for _, stamp := range stamps {
			seconds := float64(stamp) / 100
			if err := b.Set(receivedAt(2, update("a", "b", seconds, pose(seconds)))); err != nil {
				r.Fatal(err)
			}
		}
		seconds := float64(rapid.IntRange(0, 2000).Draw(r, "milliseconds")) / 1000
		expectPose(t, b, "b", "a", seconds, pose(seconds))
	})
}

func TestAnyUpdatesLeaveAForest(t *testing.T) {
	frame := rapid.SampledFrom([]string{"a", "b", "c", "d", "/d", ""})
	testenv.Property(t, func(r *rapid.T) {
		b, now := new(Buffer), 0.0
		for range rapid.IntRange(1, 60).Draw(r, "updates") {
			now += rapid.Float64Range(0, 6).Draw(r, "pause")
			u := update(frame.Draw(r, "parent"), frame.Draw(r, "child"), now+rapid.Float64Range(-12, 1).Draw(r, "skew"), planar(now, 1, now))
			u.Static = rapid.IntRange(0, 4).Draw(r, "kind") == 0
			_ = b.Set(receivedAt(now, u)) // Many are refused, as they should be.

			from, to := frame.Draw(r, "from"), frame.Draw(r, "to")
			there, miss := b.Newest(from, to, 0)
			back, _ := b.Newest(to, from, 0)
			if connected := b.Root(from) == b.Root(to); connected != (miss.Cause == Found) {
				r.Fatalf("connected: %v, but %v", connected, miss)
			}
			if miss.Cause == Found && r3.Norm(there.Compose(back.Transform).Translation) > 1e-9 {
				r.Fatalf("%+v is not the inverse of %+v", there, back)
			}
		}
	})
}

func TestSteadyUseAllocatesNothing(t *testing.T) {
	b, now := new(Buffer), at(0)
	allocations := testing.AllocsPerRun(1, func() {
		for range 2 * historyLength {
			now = now.Add(10 * time.Millisecond)
			err := b.Set(Update{Parent: "a", Child: "b", Stamp: now, Received: now, Transform: Identity})
			if _, miss := b.At("b", "a", now+1); err != nil || miss.Cause != TooNew {
				t.Fatal(err, miss)
			}
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

package controller

import (
	"math"
	"math/rand/v2"
	"runtime"
	"testing"
	"time"

	"golang.org/x/sys/unix"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/wayahead-robotics/wayahead/timing"
)

// threadTime is the processor time of this thread, which leaves out what others took.
func threadTime() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &now)
	return time.Duration(now.Nano())
}

// slalomAround returns the walls near x of a corridor whose middle is barred every 6 m, from each side in turn.
func slalomAround(walls [][2]r3.Vec, x float64) [][2]r3.Vec {
	const spacing, half = 6, 2.2
	walls = append(walls[:0], [2]r3.Vec{{X: x - 9, Y: half}, {X: x + 9, Y: half}}, [2]r3.Vec{{X: x - 9, Y: -half}, {X: x + 9, Y: -half}})
	for i := max(1, math.Floor(x/spacing)); i <= x/spacing+1; i++ {
		side := 1 - 2*math.Mod(i, 2)
		walls = append(walls, [2]r3.Vec{{X: spacing * i, Y: side * half}, {X: spacing * i, Y: -side * 0.6}})
	}
	return walls
}

// BenchmarkSlalom drives 10 km with a search every 6 m, 720 noisy beams at 20 Hz and ticks at 50 Hz.
func BenchmarkSlalom(b *testing.B) {
	const length, warmUp, scanPeriod, noise = 9990, 100, 50 * time.Millisecond, 0.01
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	for b.Loop() {
		l := newLoop(b, "diff", func(c *Config) { sized(c); c.VMax = 1.5 })
		l.send(line(0), line(length+3))
		var (
			scan                 Scan
			due                  timing.Time
			budget               timing.Metered
			busy, worst, scanned time.Duration
			before, after        runtime.MemStats
		)
		walls, random := make([][2]r3.Vec, 0, 8), rand.New(rand.NewPCG(1, 1))
		for l.robot.Position.X < length {
			if l.now += loopStep; l.now > 3*length {
				b.Fatalf("stuck at %v: %s", l.robot.Position, l.Stats().Blockage)
			}
			if before.Mallocs == 0 && l.robot.Position.X > warmUp {
				runtime.ReadMemStats(&before)
			}
			now := at(l.now)
			l.ObserveOdometry(Odometry{Stamp: now, Received: now, Position: l.robot.Position, Yaw: l.robot.Yaw})
			if now >= due {
				due, scan = due.Add(scanPeriod), sweepOf(720, l.now, l.robot.Position, slalomAround(walls, l.robot.Position.X), scan.Beams)
				for i, beam := range scan.Beams {
					scan.Beams[i].End = r3.Add(beam.End, r3.Scale(noise*random.NormFloat64(), r3.Unit(r3.Sub(beam.End, scan.Origin))))
				}
				began := threadTime()
				l.ObserveScan(scan)
				scanned += threadTime() - began
			}
			began := threadTime()
			budget.Start(l.Allowance())
			out, _ := l.Tick(now, &budget)
			worst = max(worst, threadTime()-began)
			l.Prepare()
			busy += threadTime() - began
			l.obey(out)
		}
		runtime.ReadMemStats(&after)
		b.ReportMetric(100*(busy+scanned).Seconds()/l.now, "core-%")
		b.ReportMetric(float64(worst), "worst-tick-ns")
		b.ReportMetric(float64(l.Allowance()), "budget-ns")
		b.ReportMetric(float64(after.Mallocs-before.Mallocs), "allocations")
	}
}

package node

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/wayahead-robotics/wayahead/controller"
	"github.com/wayahead-robotics/wayahead/internal/bridge"
	"github.com/wayahead-robotics/wayahead/internal/ros/msgs"
	"github.com/wayahead-robotics/wayahead/internal/ros/transport"
)

const diagnosticsPeriod = time.Second

func (n *node) publishDiagnostics() {
	publisher := n.ros.Advertise("/diagnostics", msgs.DiagnosticArrayType, transport.PublishOptions{Queue: 1})
	var before snapshot
	n.every(diagnosticsPeriod, func(s snapshot) {
		level, message := diagnose(before, s)
		before = s
		publisher.Publish(n.ros.Encoding().Encode(&msgs.DiagnosticArray{
			Header: msgs.Header{Stamp: s.Now},
			// Aggregators match a name that begins with the node's, without its slash.
			Status: []msgs.DiagnosticStatus{{
				Level: level, Name: strings.TrimPrefix(n.ros.Name(), "/") + ": control",
				Message: message, HardwareID: "none", Values: diagnosticValues(s),
			}},
		}))
	})
}

// diagnose judges the time since the last report, so that a trouble that is over clears.
func diagnose(before, now snapshot) (level uint8, message string) {
	state := now.Stats.State
	switch {
	case !now.Stats.Disabled && (state == controller.Lost || now.Stats.OdometryStale || now.Stats.ScanStale):
		return msgs.DiagnosticError, cmp.Or(now.Reason, state.String())
	case now.Reason != "":
		return msgs.DiagnosticWarn, now.Reason
	case now.Stats.Emergencies > before.Stats.Emergencies:
		return msgs.DiagnosticWarn, "the guard made an emergency stop"
	case now.Stats.Failures > before.Stats.Failures:
		return msgs.DiagnosticError, "the cost has no finite optimum: check gamma and the tether's settings"
	case now.Mismatch != "":
		return msgs.DiagnosticWarn, now.Mismatch
	case now.Stats.UnstableGamma:
		return msgs.DiagnosticWarn, "gamma is too large for this cost: lower it, or set it to 0"
	}
	ticks := now.Stats.Ticks - before.Stats.Ticks
	switch {
	case rejectedSamples(now)-rejectedSamples(before) > now.Stats.Accepted-before.Stats.Accepted:
		return msgs.DiagnosticWarn, "most samples are rejected"
	case 2*(now.Stats.Overruns-before.Stats.Overruns) > ticks:
		return msgs.DiagnosticWarn, "most ticks run out of budget: raise budget, or lower rate"
	}
	if now.Stats.Guarded > before.Stats.Guarded {
		return msgs.DiagnosticOK, fmt.Sprintf("%v; the guard %v", state, now.Stats.LastVerdict)
	}
	return msgs.DiagnosticOK, state.String()
}

func rejectedSamples(s snapshot) (total int) {
	for _, count := range s.Stats.Rejections() {
		total += count
	}
	return total
}

// diagnosticValues keeps units in the keys, so that tools can plot the values.
func diagnosticValues(s snapshot) []msgs.KeyValue {
	stats := s.Stats
	number := func(value float64) string { return fmt.Sprintf("%.4g", value) }
	per := func(d, whole time.Duration) string {
		if whole == 0 {
			return "0"
		}
		return number(float64(d) / float64(whole))
	}
	values := []msgs.KeyValue{
		{Key: "state", Value: stats.State.String()},
		{Key: "method", Value: s.Config.Method},
		{Key: "fixed frame", Value: s.Frame},
		{Key: "stamps", Value: cmp.Or(stats.StampProblem, "ok")},
		{Key: "base clock offset (s)", Value: fmt.Sprintf("%.3f", s.BaseClockOffset.Seconds())},
		{Key: "sample rate (Hz)", Value: per(time.Second, stats.SamplePeriod)},
		{Key: "sample age (s)", Value: number(stats.SampleAge.Seconds())},
		{Key: "noise (m)", Value: number(stats.Noise)},
		{Key: "budget use (%)", Value: per(100*s.Compute, s.Allowance)},
		{Key: "median timer lateness (s)", Value: number(s.Lateness.Seconds())},
	}
	count := func(key string, count int) {
		values = append(values, msgs.KeyValue{Key: key, Value: strconv.Itoa(count)})
	}
	count("ticks", stats.Ticks)
	count("ticks missed", s.Missed)
	count("ticks over budget", stats.Overruns)
	count("ticks limited by v_max", stats.SpeedLimited)
	count("ticks braked by the guard", stats.Guarded)
	count("emergency stops", stats.Emergencies)
	if verdict := stats.LastVerdict; verdict.Cause != "" {
		values = append(values,
			msgs.KeyValue{Key: "guard: last cause", Value: verdict.Cause},
			msgs.KeyValue{Key: "guard: age (s)", Value: number(s.Now.Sub(stats.GuardedAt).Seconds())},
			msgs.KeyValue{Key: "guard: distance (m)", Value: number(verdict.Distance)},
			msgs.KeyValue{Key: "guard: speed taken (m/s)", Value: number(verdict.SpeedTaken)})
	}
	count("target jumps", stats.Jumps)
	count("clock jumps", stats.ClockJumps)
	count("odometry dropped", stats.BadOdometry)
	count("transforms dropped", stats.BadTransforms)
	if bridge.UsesScans(&s.Config) {
		count("scans used", stats.Scans)
		count("scans dropped", stats.BadScans)
		count("range sensors", stats.Sensors)
	}
	count("messages undecodable", stats.Undecodable)
	count("samples accepted", stats.Accepted)
	count("samples rejected", rejectedSamples(s))
	for reason, rejected := range stats.Rejections() {
		count("samples rejected: "+reason.String(), rejected)
	}
	for i, finding := range s.Findings {
		values = append(values, msgs.KeyValue{Key: fmt.Sprint("finding ", i+1), Value: finding})
	}
	return values
}

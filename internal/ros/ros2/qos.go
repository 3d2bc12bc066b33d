//go:build ros2

package ros2

// #include "rcl.h"
import "C"

import (
	"errors"
	"fmt"
	"strings"
)

// A qos is a profile, which can be compared.
type qos C.rmw_qos_profile_t

func newQoS(depth int, reliable, latched bool) qos {
	q := qos(C.rcl_publisher_get_default_options().qos) // keep last, reliable, volatile
	q.depth = C.size_t(max(depth, 1))
	if !reliable {
		q.reliability = C.RMW_QOS_POLICY_RELIABILITY_BEST_EFFORT
	}
	if latched {
		q.durability = C.RMW_QOS_POLICY_DURABILITY_TRANSIENT_LOCAL
	}
	return q
}

func (q qos) reliable() bool { return q.reliability == C.RMW_QOS_POLICY_RELIABILITY_RELIABLE }
func (q qos) latched() bool  { return q.durability == C.RMW_QOS_POLICY_DURABILITY_TRANSIENT_LOCAL }

// lacks names what a subscriber asks for that this publisher does not offer, if anything.
func (q qos) lacks(wanted qos) string {
	switch {
	case wanted.reliable() && q.reliability == C.RMW_QOS_POLICY_RELIABILITY_BEST_EFFORT:
		return "reliability: reliable"
	case wanted.latched() && q.durability == C.RMW_QOS_POLICY_DURABILITY_VOLATILE:
		return "durability: transient_local"
	case span(wanted.deadline) < span(q.deadline):
		return "a deadline"
	case span(wanted.liveliness_lease_duration) < span(q.liveliness_lease_duration):
		return "a liveliness_lease_duration"
	}
	return ""
}

// span is a duration in seconds. One that is not set has no end, and releases spell that differently.
func span(t C.rmw_time_t) float64 {
	const endless = 1 << 30
	if t == (C.rmw_time_t{}) {
		return endless
	}
	return min(float64(t.sec)+float64(t.nsec)/1e9, endless)
}

// QoSPrefix begins the names of the parameters that overrule the QoS of a topic.
const QoSPrefix = "qos_overrides."

// qosOverrides holds the values of policies, by "/topic.publisher" or "/topic.subscription".
type qosOverrides map[string]map[string]any

func parseQoSOverrides(overrides []Override) (qosOverrides, error) {
	all := qosOverrides{}
	for _, o := range overrides {
		rest, ok := strings.CutPrefix(o.Name, QoSPrefix)
		if !ok {
			continue
		}
		parts := strings.Split(rest, ".")
		// Another node's may have an id, as in publisher_left.
		if len(parts) != 3 || !strings.HasPrefix(rest, "/") || !strings.HasPrefix(parts[1], "publisher") && !strings.HasPrefix(parts[1], "subscription") {
			return nil, fmt.Errorf("parameter %s: write %s/TOPIC.publisher.POLICY or %[2]s/TOPIC.subscription.POLICY", o.Name, QoSPrefix)
		}
		if err := new(qos).set(parts[2], o.Value); err != nil {
			return nil, fmt.Errorf("parameter %s is %v: %w", o.Name, o.Value, err)
		}
		endpoint := parts[0] + "." + parts[1]
		if all[endpoint] == nil {
			all[endpoint] = map[string]any{}
		}
		all[endpoint][parts[2]] = o.Value
	}
	return all, nil
}

func (o qosOverrides) apply(q qos, topic, side string) qos {
	for policy, value := range o[topic+"."+side] {
		_ = q.set(policy, value) // checked when it was parsed
	}
	return q
}

func (q *qos) set(policy string, value any) error {
	word := C.CString(fmt.Sprint(value))
	defer free(word)
	number, whole := value.(int64)
	whole = whole && number >= 0
	duration := C.rmw_time_t{sec: C.uint64_t(number / 1e9), nsec: C.uint64_t(number % 1e9)}
	need := func(holds bool, wayOut string) error {
		if holds {
			return nil
		}
		return errors.New("use " + wayOut)
	}
	const nanoseconds = "a whole number of nanoseconds"
	switch policy {
	case "reliability":
		q.reliability = uint32(C.rmw_qos_reliability_policy_from_str(word))
		return need(q.reliability != C.RMW_QOS_POLICY_RELIABILITY_UNKNOWN, "reliable or best_effort")
	case "durability":
		q.durability = uint32(C.rmw_qos_durability_policy_from_str(word))
		return need(q.durability != C.RMW_QOS_POLICY_DURABILITY_UNKNOWN, "volatile or transient_local")
	case "history":
		q.history = uint32(C.rmw_qos_history_policy_from_str(word))
		return need(q.history != C.RMW_QOS_POLICY_HISTORY_UNKNOWN, "keep_last or keep_all")
	case "liveliness":
		q.liveliness = uint32(C.rmw_qos_liveliness_policy_from_str(word))
		return need(q.liveliness != C.RMW_QOS_POLICY_LIVELINESS_UNKNOWN, "automatic or manual_by_topic")
	case "depth":
		q.depth = C.size_t(number)
		return need(whole && number > 0, "a whole number above 0")
	case "deadline":
		q.deadline = duration
		return need(whole, nanoseconds)
	case "lifespan":
		q.lifespan = duration
		return need(whole, nanoseconds)
	case "liveliness_lease_duration":
		q.liveliness_lease_duration = duration
		return need(whole, nanoseconds)
	}
	return need(false, "one of the policies reliability, durability, history, depth, deadline, lifespan, liveliness and liveliness_lease_duration")
}

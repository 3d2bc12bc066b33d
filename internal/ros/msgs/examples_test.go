package msgs

import (
	"time"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"
)

var (
	someHeader    = Header{Seq: 7, Stamp: 1700000000_000000123, Frame: "map"}
	somePose      = Pose{r3.Vec{X: 1, Y: -2, Z: 3}, quat.Number{Imag: 0.1, Jmag: 0.2, Kmag: 0.3, Real: 0.4}}
	someTwist     = Twist{r3.Vec{X: 4, Y: 5, Z: 6}, r3.Vec{X: 7, Y: 8, Z: 9}}
	someTransform = TransformStamped{someHeader, "base_link", somePose}
	someConfig    = Config{
		Bools: []Parameter[bool]{{"b", true}}, Ints: []Parameter[int32]{{"i", -3}},
		Strings: []Parameter[string]{{"s", "m/s²"}}, Doubles: []Parameter[float64]{{"d", 0.5}},
		Groups: []GroupState{{"g", true, 1, 2}},
	}
)

const (
	headerYAML    = "header: {seq: 7, stamp: {secs: 1700000000, nsecs: 123}, frame_id: map}"
	pointYAML     = "{x: 1, y: -2, z: 3}"
	rotationYAML  = "{x: 0.1, y: 0.2, z: 0.3, w: 0.4}"
	poseYAML      = "pose: {position: " + pointYAML + ", orientation: " + rotationYAML + "}"
	twistYAML     = "linear: {x: 4, y: 5, z: 6}, angular: {x: 7, y: 8, z: 9}"
	transformYAML = headerYAML + ", child_frame_id: base_link, transform: {translation: " + pointYAML + ", rotation: " + rotationYAML + "}"
	configYAML    = `bools: [{name: b, value: true}], ints: [{name: i, value: -3}], strs: [{name: s, value: m/s²}],
		doubles: [{name: d, value: 0.5}], groups: [{name: g, state: true, id: 1, parent: 2}]`
)

// examples has one message of each type, and the same as rostopic would be given it.
var examples = []struct {
	message Message
	fields  string
}{
	{&PointStamped{someHeader, somePose.Position}, headerYAML + ", point: " + pointYAML},
	{&PoseStamped{someHeader, somePose}, headerYAML + ", " + poseYAML},
	{&PoseWithCovarianceStamped{someHeader, somePose}, headerYAML + ", pose: {" + poseYAML + "}"},
	{&someTransform, transformYAML},
	{&someTwist, twistYAML},
	{&TwistStamped{someHeader, someTwist}, headerYAML + ", twist: {" + twistYAML + "}"},
	{
		&Odometry{someHeader, "base", somePose, someTwist},
		headerYAML + ", child_frame_id: base, pose: {" + poseYAML + "}, twist: {twist: {" + twistYAML + "}}",
	},
	{&Path{someHeader, []PoseStamped{{someHeader, somePose}, {}}}, headerYAML + ", poses: [{" + headerYAML + ", " + poseYAML + "}, {}]"},
	{&TFMessage{[]TransformStamped{{}, someTransform}}, "transforms: [{}, {" + transformYAML + "}]"},
	{&PoseArray{someHeader, []Pose{{}, somePose}}, headerYAML + ", poses: [{}, {position: " + pointYAML + ", orientation: " + rotationYAML + "}]"},
	{
		&LaserScan{someHeader, -1, 1, 0.5, 0.25, 2, 0.125, 30, []float32{3, 4}},
		headerYAML + `, angle_min: -1, angle_max: 1, angle_increment: 0.5, time_increment: 0.25, scan_time: 2,
		range_min: 0.125, range_max: 30, ranges: [3, 4]`,
	},
	{
		&PointCloud2{someHeader, 1, 2, []PointField{{"x", 4, PointFloat32, 1}}, true, 8, 16, []byte{1, 2, 3}, true},
		headerYAML + `, height: 1, width: 2, fields: [{name: x, offset: 4, datatype: 7, count: 1}], is_bigendian: true,
		point_step: 8, row_step: 16, data: [1, 2, 3], is_dense: true`,
	},
	{&PolygonStamped{someHeader, []Point32{{1, -2, 3}}}, headerYAML + ", polygon: {points: [" + pointYAML + "]}"},
	{
		&OccupancyGrid{someHeader, 5e9, 0.5, 2, 1, somePose, []byte{100, 255}},
		headerYAML + ", info: {map_load_time: {secs: 5}, resolution: 0.5, width: 2, height: 1, origin: {position: " + pointYAML +
			", orientation: " + rotationYAML + "}}, data: [100, -1]",
	},
	{&OccupancyGridUpdate{someHeader, 3, 4, 1, 2, []byte{100, 255}}, headerYAML + ", x: 3, y: 4, width: 1, height: 2, data: [100, -1]"},
	{&Clock{4000000000_999999999}, "clock: {secs: 4000000000, nsecs: 999999999}"},
	{
		&Log{someHeader, LogWarn, "/node", "text", "a.go", "f", 12, []string{"/a", ""}},
		headerYAML + ", level: 4, name: /node, msg: text, file: a.go, function: f, line: 12, topics: [/a, '']",
	},
	{&String{"é"}, "data: é"},
	{&SetBoolRequest{true}, "data: true"},
	{&SetBoolResponse{true, "done"}, "success: true, message: done"},
	{
		&DiagnosticArray{someHeader, []DiagnosticStatus{{DiagnosticError, "a", "b", "c", []KeyValue{{"k", "v"}}}}},
		headerYAML + ", status: [{level: 2, name: a, message: b, hardware_id: c, values: [{key: k, value: v}]}]",
	},
	{
		&MarkerArray{[]Marker{{
			Header: someHeader, Namespace: "zones", ID: -1, Shape: MarkerLineStrip, Action: MarkerDelete, Pose: somePose,
			Scale: someTwist.Linear, Color: Color{0.25, 0.5, 0.75, 1}, Lifetime: 1500 * time.Millisecond, FrameLocked: true,
			Points: []r3.Vec{somePose.Position}, Colors: []Color{{A: 1}}, Text: "t", Mesh: "m",
		}}},
		"markers: [{" + headerYAML + ", ns: zones, id: -1, type: 4, action: 2, " + poseYAML + `, scale: {x: 4, y: 5, z: 6},
		color: {r: 0.25, g: 0.5, b: 0.75, a: 1}, lifetime: {secs: 1, nsecs: 500000000}, frame_locked: true,
		points: [` + pointYAML + "], colors: [{a: 1}], text: t, mesh_resource: m}]",
	},
	{&someConfig, configYAML},
	{
		&ConfigDescription{Groups: []Group{{"a", "b", []ParamDescription{{"c", "d", 5, "e", "f"}}, 1, 2}}, Min: someConfig},
		`groups: [{name: a, type: b, parent: 1, id: 2,
		parameters: [{name: c, type: d, level: 5, description: e, edit_method: f}]}], min: {` + configYAML + "}",
	},
}

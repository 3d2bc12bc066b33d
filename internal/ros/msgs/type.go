package msgs

import (
	"crypto/md5"
	"encoding/hex"
	"slices"
	"strings"
)

// A Type is what a connection header or a bag says of a message.
type Type struct {
	Name       string // such as geometry_msgs/PoseStamped
	MD5        string
	Definition string // the fields, then those of every type that they use
}

// A Service is what a connection header says of a service.
type Service struct {
	Name, MD5         string
	Request, Response *Type
}

// The types of the messages in this package.
var (
	PointStampedType              = newType("geometry_msgs/PointStamped")
	PoseStampedType               = newType("geometry_msgs/PoseStamped")
	PoseWithCovarianceStampedType = newType("geometry_msgs/PoseWithCovarianceStamped")
	TransformStampedType          = newType("geometry_msgs/TransformStamped")
	PoseArrayType                 = newType("geometry_msgs/PoseArray")
	PolygonStampedType            = newType("geometry_msgs/PolygonStamped")
	TwistType                     = newType("geometry_msgs/Twist")
	TwistStampedType              = newType("geometry_msgs/TwistStamped")
	OdometryType                  = newType("nav_msgs/Odometry")
	PathType                      = newType("nav_msgs/Path")
	OccupancyGridType             = newType("nav_msgs/OccupancyGrid")
	OccupancyGridUpdateType       = newType("map_msgs/OccupancyGridUpdate")
	TFMessageType                 = newType("tf2_msgs/TFMessage")
	OldTFMessageType              = newType("tf/tfMessage") // decodes as a TFMessage
	ClockType                     = newType("rosgraph_msgs/Clock")
	LogType                       = newType("rosgraph_msgs/Log")
	StringType                    = newType("std_msgs/String")
	LaserScanType                 = newType("sensor_msgs/LaserScan")
	PointCloud2Type               = newType("sensor_msgs/PointCloud2")
	Detection3DArrayType          = newType("vision_msgs/Detection3DArray")
	AprilTagDetectionArrayType    = newType("apriltag_ros/AprilTagDetectionArray")
	MarkerType                    = newType("visualization_msgs/Marker")
	MarkerArrayType               = newType("visualization_msgs/MarkerArray")
	DiagnosticArrayType           = newType("diagnostic_msgs/DiagnosticArray")
	ConfigType                    = newType("dynamic_reconfigure/Config")
	ConfigDescriptionType         = newType("dynamic_reconfigure/ConfigDescription")
)

// The services. Reconfigure's request and its response are each encoded as a [Config].
var (
	SetBoolService     = newService("std_srvs/SetBool")
	TriggerService     = newService("std_srvs/Trigger")
	ReconfigureService = newService("dynamic_reconfigure/Reconfigure")
)

// TargetTypes are the types that can say where a target is.
var TargetTypes = []*Type{
	PoseStampedType, PointStampedType, PoseWithCovarianceStampedType, TransformStampedType, OdometryType,
}

// ListTypes are those that can show several things, of which one is the target.
var ListTypes = []*Type{PoseArrayType, MarkerType, MarkerArrayType, Detection3DArrayType, AprilTagDetectionArrayType}

// ScanTypes are those that can show obstacles.
var ScanTypes = []*Type{LaserScanType, PointCloud2Type}

var topicTypes = slices.Concat([]*Type{
	TwistType, TwistStampedType, PathType, TFMessageType, OldTFMessageType, ClockType, LogType, StringType,
	DiagnosticArrayType, ConfigType, ConfigDescriptionType, PolygonStampedType, OccupancyGridType, OccupancyGridUpdateType,
}, TargetTypes, ListTypes, ScanTypes)

// Lookup returns the type with a ROS 1 name (nav_msgs/Path) or a ROS 2 name
// (nav_msgs/msg/Path), or nil. It is meant to be called once for a connection.
func Lookup(name string) *Type {
	name = strings.Replace(name, "/msg/", "/", 1)
	for _, t := range topicTypes {
		if t.Name == name {
			return t
		}
	}
	return nil
}

// ROS2Name returns the type's name in ROS 2, such as nav_msgs/msg/Path.
func (t *Type) ROS2Name() string {
	if t == LogType {
		return "rcl_interfaces/msg/Log"
	}
	return strings.Replace(t.Name, "/", "/msg/", 1)
}

// ROS2Name returns the service's name in ROS 2, such as std_srvs/srv/SetBool.
func (s *Service) ROS2Name() string { return strings.Replace(s.Name, "/", "/srv/", 1) }

func newType(name string) *Type {
	definition := strings.Join(definitions[name], "\n") + "\n"
	for _, used := range appendUsedTypes(nil, name) {
		definition += "\n" + strings.Repeat("=", 80) + "\nMSG: " + used + "\n" + strings.Join(definitions[used], "\n") + "\n"
	}
	return &Type{Name: name, MD5: checksum(checksumText(name)), Definition: definition}
}

func newService(name string) *Service {
	request, response := name+"Request", name+"Response"
	return &Service{
		Name:     name,
		MD5:      checksum(checksumText(request) + checksumText(response)),
		Request:  newType(request),
		Response: newType(response),
	}
}

// nestedType splits a field whose type is a message, or a list of them.
func nestedType(field string) (typeName, fieldName string, ok bool) {
	typeName, fieldName, _ = strings.Cut(field, " ")
	return strings.TrimSuffix(typeName, "[]"), fieldName, strings.Contains(typeName, "/")
}

// appendUsedTypes appends the types below name, depth first and once each.
func appendUsedTypes(used []string, name string) []string {
	for _, field := range definitions[name] {
		if nested, _, ok := nestedType(field); ok && !slices.Contains(used, nested) {
			used = appendUsedTypes(append(used, nested), nested)
		}
	}
	return used
}

// checksumText is the definition with each nested type replaced by its checksum.
func checksumText(name string) string {
	fields := slices.Clone(definitions[name])
	for i, field := range fields {
		if nested, fieldName, ok := nestedType(field); ok {
			fields[i] = checksum(checksumText(nested)) + " " + fieldName
		}
	}
	return strings.Join(fields, "\n")
}

func checksum(text string) string {
	sum := md5.Sum([]byte(text))
	return hex.EncodeToString(sum[:])
}

package msgs

const headerField = "std_msgs/Header header"

// definitions lists each type's constants, then its fields. Nested types are spelled
// with their package, which is how the checksum tells them from built-in ones.
var definitions = map[string][]string{
	"std_msgs/Header":    {"uint32 seq", "time stamp", "string frame_id"},
	"std_msgs/String":    {"string data"},
	"std_msgs/ColorRGBA": {"float32 r", "float32 g", "float32 b", "float32 a"},

	"std_srvs/SetBoolRequest":  {"bool data"},
	"std_srvs/SetBoolResponse": {"bool success", "string message"},
	"std_srvs/TriggerRequest":  {},
	"std_srvs/TriggerResponse": {"bool success", "string message"},

	"geometry_msgs/Point":               {"float64 x", "float64 y", "float64 z"},
	"geometry_msgs/Vector3":             {"float64 x", "float64 y", "float64 z"},
	"geometry_msgs/Quaternion":          {"float64 x", "float64 y", "float64 z", "float64 w"},
	"geometry_msgs/Pose":                {"geometry_msgs/Point position", "geometry_msgs/Quaternion orientation"},
	"geometry_msgs/Transform":           {"geometry_msgs/Vector3 translation", "geometry_msgs/Quaternion rotation"},
	"geometry_msgs/Twist":               {"geometry_msgs/Vector3 linear", "geometry_msgs/Vector3 angular"},
	"geometry_msgs/PoseWithCovariance":  {"geometry_msgs/Pose pose", "float64[36] covariance"},
	"geometry_msgs/TwistWithCovariance": {"geometry_msgs/Twist twist", "float64[36] covariance"},

	"geometry_msgs/PointStamped":              {headerField, "geometry_msgs/Point point"},
	"geometry_msgs/PoseStamped":               {headerField, "geometry_msgs/Pose pose"},
	"geometry_msgs/PoseWithCovarianceStamped": {headerField, "geometry_msgs/PoseWithCovariance pose"},
	"geometry_msgs/TransformStamped":          {headerField, "string child_frame_id", "geometry_msgs/Transform transform"},
	"geometry_msgs/TwistStamped":              {headerField, "geometry_msgs/Twist twist"},

	"geometry_msgs/Point32":        {"float32 x", "float32 y", "float32 z"},
	"geometry_msgs/Polygon":        {"geometry_msgs/Point32[] points"},
	"geometry_msgs/PolygonStamped": {headerField, "geometry_msgs/Polygon polygon"},

	"geometry_msgs/PoseArray": {headerField, "geometry_msgs/Pose[] poses"},

	"sensor_msgs/LaserScan": {
		headerField, "float32 angle_min", "float32 angle_max", "float32 angle_increment",
		"float32 time_increment", "float32 scan_time", "float32 range_min", "float32 range_max",
		"float32[] ranges", "float32[] intensities",
	},
	"sensor_msgs/PointField": {
		"uint8 INT8=1", "uint8 UINT8=2", "uint8 INT16=3", "uint8 UINT16=4",
		"uint8 INT32=5", "uint8 UINT32=6", "uint8 FLOAT32=7", "uint8 FLOAT64=8",
		"string name", "uint32 offset", "uint8 datatype", "uint32 count",
	},
	"sensor_msgs/PointCloud2": {
		headerField, "uint32 height", "uint32 width", "sensor_msgs/PointField[] fields",
		"bool is_bigendian", "uint32 point_step", "uint32 row_step", "uint8[] data", "bool is_dense",
	},

	"vision_msgs/ObjectHypothesisWithPose": {"int64 id", "float64 score", "geometry_msgs/PoseWithCovariance pose"},
	"vision_msgs/BoundingBox3D":            {"geometry_msgs/Pose center", "geometry_msgs/Vector3 size"},
	"vision_msgs/Detection3DArray":         {headerField, "vision_msgs/Detection3D[] detections"},
	"vision_msgs/Detection3D": {
		headerField, "vision_msgs/ObjectHypothesisWithPose[] results", "vision_msgs/BoundingBox3D bbox",
		"sensor_msgs/PointCloud2 source_cloud",
	},

	"apriltag_ros/AprilTagDetection":      {"int32[] id", "float64[] size", "geometry_msgs/PoseWithCovarianceStamped pose"},
	"apriltag_ros/AprilTagDetectionArray": {headerField, "apriltag_ros/AprilTagDetection[] detections"},

	"nav_msgs/Path": {headerField, "geometry_msgs/PoseStamped[] poses"},
	"nav_msgs/Odometry": {
		headerField, "string child_frame_id",
		"geometry_msgs/PoseWithCovariance pose", "geometry_msgs/TwistWithCovariance twist",
	},

	"nav_msgs/MapMetaData":         {"time map_load_time", "float32 resolution", "uint32 width", "uint32 height", "geometry_msgs/Pose origin"},
	"nav_msgs/OccupancyGrid":       {headerField, "nav_msgs/MapMetaData info", "int8[] data"},
	"map_msgs/OccupancyGridUpdate": {headerField, "int32 x", "int32 y", "uint32 width", "uint32 height", "int8[] data"},

	"nav2_msgs/SpeedLimit": {headerField, "bool percentage", "float64 speed_limit"},

	"tf2_msgs/TFMessage": {"geometry_msgs/TransformStamped[] transforms"},
	"tf/tfMessage":       {"geometry_msgs/TransformStamped[] transforms"},

	"rosgraph_msgs/Clock": {"time clock"},
	"rosgraph_msgs/Log": {
		"byte DEBUG=1", "byte INFO=2", "byte WARN=4", "byte ERROR=8", "byte FATAL=16",
		headerField, "byte level", "string name", "string msg",
		"string file", "string function", "uint32 line", "string[] topics",
	},

	"diagnostic_msgs/KeyValue":        {"string key", "string value"},
	"diagnostic_msgs/DiagnosticArray": {headerField, "diagnostic_msgs/DiagnosticStatus[] status"},
	"diagnostic_msgs/DiagnosticStatus": {
		"byte OK=0", "byte WARN=1", "byte ERROR=2", "byte STALE=3",
		"byte level", "string name", "string message", "string hardware_id", "diagnostic_msgs/KeyValue[] values",
	},

	"visualization_msgs/MarkerArray": {"visualization_msgs/Marker[] markers"},
	"visualization_msgs/Marker": {
		"uint8 ARROW=0", "uint8 CUBE=1", "uint8 SPHERE=2", "uint8 CYLINDER=3",
		"uint8 LINE_STRIP=4", "uint8 LINE_LIST=5", "uint8 CUBE_LIST=6", "uint8 SPHERE_LIST=7",
		"uint8 POINTS=8", "uint8 TEXT_VIEW_FACING=9", "uint8 MESH_RESOURCE=10", "uint8 TRIANGLE_LIST=11",
		"uint8 ADD=0", "uint8 MODIFY=0", "uint8 DELETE=2", "uint8 DELETEALL=3",
		headerField, "string ns", "int32 id", "int32 type", "int32 action",
		"geometry_msgs/Pose pose", "geometry_msgs/Vector3 scale", "std_msgs/ColorRGBA color",
		"duration lifetime", "bool frame_locked", "geometry_msgs/Point[] points", "std_msgs/ColorRGBA[] colors",
		"string text", "string mesh_resource", "bool mesh_use_embedded_materials",
	},

	"dynamic_reconfigure/BoolParameter":   {"string name", "bool value"},
	"dynamic_reconfigure/IntParameter":    {"string name", "int32 value"},
	"dynamic_reconfigure/StrParameter":    {"string name", "string value"},
	"dynamic_reconfigure/DoubleParameter": {"string name", "float64 value"},
	"dynamic_reconfigure/GroupState":      {"string name", "bool state", "int32 id", "int32 parent"},
	"dynamic_reconfigure/Config": {
		"dynamic_reconfigure/BoolParameter[] bools", "dynamic_reconfigure/IntParameter[] ints",
		"dynamic_reconfigure/StrParameter[] strs", "dynamic_reconfigure/DoubleParameter[] doubles",
		"dynamic_reconfigure/GroupState[] groups",
	},
	"dynamic_reconfigure/ParamDescription": {
		"string name", "string type", "uint32 level", "string description", "string edit_method",
	},
	"dynamic_reconfigure/Group": {
		"string name", "string type", "dynamic_reconfigure/ParamDescription[] parameters", "int32 parent", "int32 id",
	},
	"dynamic_reconfigure/ConfigDescription": {
		"dynamic_reconfigure/Group[] groups",
		"dynamic_reconfigure/Config max", "dynamic_reconfigure/Config min", "dynamic_reconfigure/Config dflt",
	},
	"dynamic_reconfigure/ReconfigureRequest":  {"dynamic_reconfigure/Config config"},
	"dynamic_reconfigure/ReconfigureResponse": {"dynamic_reconfigure/Config config"},
}

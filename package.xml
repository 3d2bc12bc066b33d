<?xml version="1.0"?>
<package format="3">
  <name>wayahead</name>
  <version>0.1.0</version>
  <description>
    Follows a moving target or a path in real time, predicting where to be instead of lagging behind.
  </description>
  <maintainer email="maintainers@users.noreply.wayahead.example">Wayahead maintainers</maintainer>
  <license>Apache-2.0</license>
  <url type="repository">https://github.com/wayahead-robotics/wayahead</url>

  <!-- The build also needs the Go that go.mod names, which is newer than rosdep's. -->
  <buildtool_depend condition="$ROS_VERSION != 2">catkin</buildtool_depend>
  <buildtool_depend condition="$ROS_VERSION == 2">ament_cmake</buildtool_depend>
  <!-- This sets ROS_VERSION, by which the build chooses. -->
  <build_depend>ros_environment</build_depend>

  <exec_depend condition="$ROS_VERSION != 2">actionlib_msgs</exec_depend>
  <exec_depend condition="$ROS_VERSION != 2">rosbag</exec_depend>
  <exec_depend condition="$ROS_VERSION != 2">roslaunch</exec_depend>
  <exec_depend condition="$ROS_VERSION != 2">rospy</exec_depend>
  <exec_depend>nav_msgs</exec_depend>

  <depend condition="$ROS_VERSION == 2">rcl</depend>
  <depend condition="$ROS_VERSION == 2">rcl_yaml_param_parser</depend>
  <depend condition="$ROS_VERSION == 2">rcutils</depend>
  <depend condition="$ROS_VERSION == 2">rmw</depend>
  <depend condition="$ROS_VERSION == 2">rosidl_runtime_c</depend>
  <depend condition="$ROS_VERSION == 2">rosidl_typesupport_introspection_c</depend>

  <!-- These are loaded by name. So are nav2_msgs and vision_msgs, which are optional. -->
  <exec_depend condition="$ROS_VERSION == 2">action_msgs</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">diagnostic_msgs</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">geometry_msgs</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">map_msgs</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">rcl_interfaces</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">rosgraph_msgs</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">sensor_msgs</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">std_msgs</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">std_srvs</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">tf2_msgs</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">visualization_msgs</exec_depend>

  <exec_depend condition="$ROS_VERSION == 2">launch</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">launch_ros</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">launch_xml</exec_depend>
  <exec_depend condition="$ROS_VERSION == 2">ros2launch</exec_depend>

  <export>
    <build_type condition="$ROS_VERSION != 2">catkin</build_type>
    <build_type condition="$ROS_VERSION == 2">ament_cmake</build_type>
  </export>
</package>

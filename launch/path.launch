<?xml version="1.0"?>
<!--
  Follows a planner's path, or one from a file:
    roslaunch wayahead path.launch settings:=robot.yaml  # beside: rosrun wayahead move_base_gate plan:=/move_base/NavfnROS/plan
    roslaunch wayahead path.launch file:=lap.csv settings:=robot.yaml
-->
<launch>
  <arg name="ns" default="" doc="Namespace of the node and of its relative topics"/>
  <arg name="settings" default="" doc="YAML file of settings"/>
  <arg name="args" default="" doc="Further arguments of 'wayahead run'"/>
  <arg name="file" default="" doc="Text file with the columns x and y, to follow from the start"/>
  <arg name="path" default="path" doc="In: a nav_msgs/Path to follow"/>
  <arg name="odom" default="odom" doc="In: the robot's odometry"/>
  <arg name="scan" default="scan" doc="In: laser scans or point clouds, if obstacles is set"/>
  <arg name="costmap" default="costmap" doc="In: an OccupancyGrid of more obstacles, if obstacles is set"/>
  <arg name="waypoint" default="waypoint" doc="Out: where to be"/>
  <arg name="cmd_vel" default="cmd_vel" doc="Out: the base's velocity, if a drive is set"/>
  <arg name="rviz" default="false" doc="Open RViz"/>
  <arg name="rviz_frame" default="odom" doc="RViz's fixed frame"/>

  <arg name="set_file" if="$(eval arg('file') != '')" value='--set "path.file=\"$(arg file)\""'/>
  <arg name="set_file" if="$(eval arg('file') == '')" value=""/>

  <include file="$(dirname)/follow.launch">
    <arg name="ns" value="$(arg ns)"/>
    <arg name="settings" value="$(arg settings)"/>
    <arg name="args" value="$(arg set_file) $(arg args)"/>
    <arg name="path" value="$(arg path)"/>
    <arg name="odom" value="$(arg odom)"/>
    <arg name="scan" value="$(arg scan)"/>
    <arg name="costmap" value="$(arg costmap)"/>
    <arg name="waypoint" value="$(arg waypoint)"/>
    <arg name="cmd_vel" value="$(arg cmd_vel)"/>
    <arg name="rviz" value="$(arg rviz)"/>
    <arg name="rviz_frame" value="$(arg rviz_frame)"/>
  </include>
</launch>

<?xml version="1.0"?>
<!--
  Follows a target. With no settings it publishes waypoints, and no cmd_vel.

  To drive a two-wheeled robot one metre behind a person:
    roslaunch wayahead follow.launch target:=/person/pose settings:=$(rospack find wayahead)/deploy/settings/ground-robot.yaml
-->
<launch>
  <arg name="ns" default="" doc="Namespace of the node and of its relative topics"/>
  <arg name="settings" default="" doc="YAML file of settings"/>
  <arg name="args" default="" doc="Further arguments of 'wayahead run'"/>
  <arg name="target" default="target" doc="In: the pose to follow"/>
  <arg name="odom" default="odom" doc="In: the robot's odometry"/>
  <arg name="path" default="path" doc="In: a nav_msgs/Path to follow"/>
  <arg name="scan" default="scan" doc="In: laser scans or point clouds, if obstacles is set"/>
  <arg name="costmap" default="costmap" doc="In: an OccupancyGrid of more obstacles, if obstacles is set"/>
  <arg name="waypoint" default="waypoint" doc="Out: where to be"/>
  <arg name="waypoint_velocity" default="waypoint_velocity" doc="Out: the feed-forward"/>
  <arg name="cmd_vel" default="cmd_vel" doc="Out: the base's velocity, if a drive is set"/>
  <arg name="rviz" default="false" doc="Open RViz"/>
  <arg name="rviz_frame" default="odom" doc="RViz's fixed frame"/>

  <!-- roslaunch refuses an empty ns, and "/" would escape the namespace of a file that includes this one. -->
  <include if="$(eval arg('ns') != '')" ns="$(arg ns)" file="$(dirname)/nodes.xml" pass_all_args="true"/>
  <include if="$(eval arg('ns') == '')" file="$(dirname)/nodes.xml" pass_all_args="true"/>
</launch>

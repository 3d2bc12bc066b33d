<?xml version="1.0"?>
<!--
  Runs beside Nav2, and moves only for a goal. It takes the arguments of follow.launch.py:
    ros2 launch wayahead nav2.launch.xml params_file:=nav2.yaml

  Leave controller_server running, as the behaviour tree clears its costmap. Give bt_navigator
  this package's behavior_trees/navigate_to_pose.xml as default_nav_to_pose_bt_xml.
-->
<launch>
  <arg name="params_file" default="$(find-pkg-share wayahead)/params/nav2.yaml" description="ROS 2 parameter file"/>
  <arg name="follow_path" default="~/follow_path" description="The FollowPath action. The plain name is controller_server's"/>
  <arg name="cmd_vel" default="cmd_vel_nav" description="Out: to Nav2's velocity smoother and collision monitor"/>
  <arg name="target" default="~/target" description="In: a pose to follow while there is no goal"/>
  <arg name="path" default="~/path" description="In: a path to follow while there is no goal"/>
  <!-- As Nav2's own launch files do, for a robot in a namespace. -->
  <arg name="tf" default="tf" description="In: transforms"/>
  <arg name="tf_static" default="tf_static" description="In: static transforms"/>

  <include file="$(dirname)/follow.launch.py"/>
</launch>

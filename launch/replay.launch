<?xml version="1.0"?>
<!--
  Plays a bag into the live node on the bag's clock, to watch or tune it with the ROS tools:
    roslaunch wayahead replay.launch bag:=run.bag target:=/person/pose rviz:=true

  Every topic of the bag is published again, a recorded cmd_vel too: use a master with no robot on it.
  For numbers and regression checks, 'wayahead replay' needs no ROS and is much faster.
-->
<launch>
  <arg name="bag" doc="The ROS 1 bag to play"/>
  <arg name="speed" default="1" doc="How many times faster than it was recorded"/>
  <arg name="loop" default="false" doc="Start again at the end, instead of exiting"/>
  <arg name="ns" default="replay" doc="Namespace of the node, which keeps its output apart from the bag's"/>
  <arg name="settings" default="" doc="YAML file of settings"/>
  <arg name="args" default="" doc="Further arguments of 'wayahead run'"/>
  <arg name="target" default="/target" doc="The bag's topic with the pose to follow"/>
  <arg name="odom" default="/odom" doc="The bag's topic with the robot's odometry"/>
  <arg name="path" default="/path" doc="The bag's topic with a path to follow"/>
  <arg name="scan" default="/scan" doc="The bag's topic with scans, if obstacles is set"/>
  <arg name="rviz" default="false" doc="Open RViz"/>
  <arg name="rviz_frame" default="odom" doc="RViz's fixed frame"/>

  <param name="/use_sim_time" value="true"/>

  <include file="$(dirname)/follow.launch">
    <arg name="ns" value="$(arg ns)"/>
    <arg name="settings" value="$(arg settings)"/>
    <arg name="args" value="$(arg args)"/>
    <arg name="target" value="$(arg target)"/>
    <arg name="odom" value="$(arg odom)"/>
    <arg name="path" value="$(arg path)"/>
    <arg name="scan" value="$(arg scan)"/>
    <arg name="rviz" value="$(arg rviz)"/>
    <arg name="rviz_frame" value="$(arg rviz_frame)"/>
  </include>

  <arg name="loop_flag" value="$(eval '--loop' if arg('loop') else '')"/>
  <node name="wayahead_player" pkg="rosbag" type="play" required="true"
        launch-prefix='env -C "$(optenv PWD .)"'
        args='--quiet --clock --rate $(arg speed) $(arg loop_flag) "$(arg bag)"'/>
</launch>

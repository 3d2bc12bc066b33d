<?xml version="1.0"?>
<!-- A two-wheeled robot follows a weaving target in Gazebo 11. It needs gazebo_ros and gazebo_plugins. -->
<launch>
  <arg name="gui" default="true" doc="Open Gazebo's window"/>
  <arg name="rviz" default="false" doc="Open RViz"/>
  <arg name="settings" default="$(dirname)/gazebo.yaml" doc="YAML file of settings"/>
  <arg name="args" default="" doc="Further arguments of 'wayahead run'"/>
  <arg name="world" default="$(dirname)/gazebo.world" doc="Gazebo's world"/>

  <include file="$(dirname)/follow.launch">
    <arg name="settings" value="$(arg settings)"/>
    <arg name="args" value="$(arg args)"/>
    <arg name="rviz" value="$(arg rviz)"/>
    <arg name="rviz_frame" value="world"/>
  </include>

  <include file="$(find gazebo_ros)/launch/empty_world.launch">
    <arg name="world_name" value="$(arg world)"/>
    <arg name="gui" value="$(arg gui)"/>
  </include>
</launch>

<?xml version="1.0"?>
<!--
  Follows a planner's path, or one from a file, and no target. It takes the arguments of follow.launch.py:
    ros2 launch wayahead path.launch.xml path:=/plan params_file:=robot.yaml
    ros2 launch wayahead path.launch.xml file:=lap.csv params_file:=robot.yaml
-->
<launch>
  <arg name="target" default="~/target" description="In: a pose to follow while there is no path"/>

  <include file="$(dirname)/follow.launch.py"/>
</launch>

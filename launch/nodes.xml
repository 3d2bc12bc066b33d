<?xml version="1.0"?>
<!-- The body of follow.launch, which declares the arguments. -->
<launch>
  <!-- An argument left at its default must not undo the remap of a file that includes this one. -->
  <remap from="target" to="$(arg target)" if="$(eval arg('target') != 'target')"/>
  <remap from="odom" to="$(arg odom)" if="$(eval arg('odom') != 'odom')"/>
  <remap from="path" to="$(arg path)" if="$(eval arg('path') != 'path')"/>
  <remap from="scan" to="$(arg scan)" if="$(eval arg('scan') != 'scan')"/>
  <remap from="costmap" to="$(arg costmap)" if="$(eval arg('costmap') != 'costmap')"/>
  <remap from="waypoint" to="$(arg waypoint)" if="$(eval arg('waypoint') != 'waypoint')"/>
  <remap from="waypoint_velocity" to="$(arg waypoint_velocity)" if="$(eval arg('waypoint_velocity') != 'waypoint_velocity')"/>
  <remap from="cmd_vel" to="$(arg cmd_vel)" if="$(eval arg('cmd_vel') != 'cmd_vel')"/>

  <!-- The prefix makes file names relative to where roslaunch was typed, instead of ~/.ros. -->
  <node name="wayahead" pkg="wayahead" type="wayahead" output="screen"
        launch-prefix='env -C "$(optenv PWD .)"'
        args='run --config="$(arg settings)" $(arg args)'/>

  <node if="$(arg rviz)" name="wayahead_rviz" pkg="rviz" type="rviz"
        args='-d "$(dirname)/wayahead.rviz" -f "$(arg rviz_frame)"'/>
</launch>

<?xml version="1.0"?>
<package format="2">
  <name>wayahead</name>
  <version>0.1.0</version>
  <description>
    Follows a moving target or a path in real time, predicting where to be instead of lagging behind.
  </description>
  <maintainer email="maintainers@users.noreply.wayahead.example">Wayahead maintainers</maintainer>
  <license>Apache-2.0</license>
  <url type="repository">https://github.com/wayahead-robotics/wayahead</url>

  <!-- The build also needs the Go that go.mod names, which is newer than rosdep's. -->
  <buildtool_depend>catkin</buildtool_depend>

  <exec_depend>rosbag</exec_depend>
  <exec_depend>roslaunch</exec_depend>
</package>

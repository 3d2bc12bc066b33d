# A drone that follows from three metres above, with the waypoint as its position setpoint:
#
#   roslaunch wayahead follow.launch settings:=drone-mavros.yaml target:=/person/pose \
#       odom:=/mavros/local_position/odom waypoint:=/mavros/setpoint_position/local
#
# wayahead does not arm, take off or change the flight mode. Start it while the drone hovers. The
# setpoint leaves from the odometry's position when there is a target, and waits at the end of its
# leash until you hand over.
#
# For a target or a scan in the frame of a sensor on the drone, turn on mavros's transform from map
# to base_link, which is off by default: local_position/tf/send (tf.send in ROS 2).
#
# Leave waypoint_velocity unconnected. mavros sends setpoint_velocity/cmd_vel as a setpoint of its
# own with the position masked out, so the two would take turns. Use lead instead.

drive: none  # the autopilot closes the position loop
dims: 3
frame: map   # with mav_frame LOCAL_NED, its default, mavros takes setpoints as local east-north-up
             # whatever their frame_id says

offset: [0, 0, 3]  # m from the target. Without it the drone flies into the target.
heading: motion

v_max: 2    # m/s
a_max: 1.5  # m/s²
w_max: 1    # rad/s
leash: 3    # m: no setpoint is further from the drone, and none is sent before there is odometry
lead: 0     # s: raise it to the autopilot's lag, often a few tenths of a second

rate: 50    # Hz. Setpoints go on when the target is lost, so the drone holds its position.
timeout: 1  # s

scan:  # only with obstacles: what in a cloud is in the way, in metres above the drone
  min_height: -0.5
  max_height: 0.5

# zones:
#   fence: [[-20, -20], [20, -20], [20, 20], [-20, 20]]  # no ceiling or floor: keep the autopilot's geofence on

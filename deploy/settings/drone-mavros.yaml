# A drone that follows from three metres above, with the waypoint as its position setpoint:
#
#   roslaunch wayahead follow.launch settings:=drone-mavros.yaml target:=/person/pose \
#       odom:=/mavros/local_position/odom waypoint:=/mavros/setpoint_position/local
#
# wayahead does not arm, take off or change the flight mode. Start it while the drone hovers and
# hand over at once: the waypoint leaves from the odometry's position as soon as there is a target.

drive: none  # the autopilot closes the position loop
dims: 3
frame: map   # mavros takes setpoints as local east-north-up, whatever their frame_id says

offset: [0, 0, 3]  # m from the target. Without it the drone flies into the target.
heading: motion

v_max: 2    # m/s
a_max: 1.5  # m/s²
w_max: 1    # rad/s
leash: 3    # m: the setpoint waits for a drone that falls behind or is not yet following it
lead: 0     # s: raise it to the autopilot's lag, often a few tenths of a second

rate: 50    # Hz. Setpoints go on when the target is lost, so the drone holds its position.
timeout: 1  # s

# zones:
#   fence: [[-20, -20], [20, -20], [20, 20], [-20, 20]]  # no ceiling or floor: keep the autopilot's geofence on

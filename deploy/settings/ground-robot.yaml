# A two-wheeled robot that follows a person, one metre behind. It needs odom, and publishes cmd_vel.
# 'wayahead config' lists every setting.

drive: diff  # holonomic for a base that can move sideways
standoff: 1  # m, from the robot's base to the target
time_gap: 0.5  # s: further back by this times the speed, so that the standoff is left after a stop

# Stay at or below what the base can really do. These are gentle, for a first run.
v_max: 0.5  # m/s
a_max: 1    # m/s²
w_max: 1.5  # rad/s

reverse: false  # true lets it back away from a person who comes too close
timeout: 1      # s without a detection until it searches
search: 20      # s of searching until the target is lost. Without scans it only turns on the spot

# obstacles: true  # keep clear of what a laser or a depth camera on scan shows
# target_from: scan  # find the person with the laser; both if there is a detector too

# Zones are fixed shapes in the odometry's frame.
zones:
  robot_radius: 0.25  # m
  # keep_out: [[3, 0, 0.5]]                        # x, y, radius
  # fence: [[-5, -5], [5, -5], [5, 5], [-5, 5]]    # corners of a convex area

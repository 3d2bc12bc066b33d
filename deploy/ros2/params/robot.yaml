# A two-wheeled robot that follows a person, one metre behind. It needs odom, and publishes cmd_vel.
# 'wayahead config' lists every setting.
/**/wayahead:
  ros__parameters:
    drive: diff    # holonomic for a base that can move sideways, car for a steered one
    standoff: 1.0  # m, from the robot's base to the target

    # Stay at or below what the base can really do. These are gentle, for a first run.
    v_max: 0.5  # m/s
    a_max: 1.0  # m/s²
    w_max: 1.5  # rad/s

    timeout: 1.0  # s without a detection until the target is lost

    obstacles: false    # true: read scan, and keep clear of what it shows
    robot_radius: 0.25  # m
    # A list of lists goes in quotes.
    # footprint: "[[0.3, 0.2], [-0.3, 0.2], [-0.3, -0.2], [0.3, -0.2]]"

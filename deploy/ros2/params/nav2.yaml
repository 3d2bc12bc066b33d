# wayahead in place of Nav2's controller and following server. This block can go into Nav2's own file.
/**/wayahead:
  ros__parameters:
    drive: diff
    v_max: 0.5  # m/s
    a_max: 1.0  # m/s²
    w_max: 1.5  # rad/s

    # It reads scan itself. Give it the local costmap's robot_radius or footprint.
    obstacles: true
    robot_radius: 0.22  # m

    # follow_path
    path:
      tolerance: 0.1  # m
      final_heading: true

    # follow_object
    standoff: 1.0  # m
    timeout: 2.0   # s

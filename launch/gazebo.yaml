# The robot of gazebo.world, one metre behind its target. All else is at its default.
drive: diff
standoff: 1  # m
v_max: 1.5   # m/s

# The robot of jackal.world. All else is at its default.
drive: diff
reverse: true
v_max: 2      # m/s
alpha_max: 6  # rad/s²
obstacles: true
footprint: [[0.23, 0.21], [-0.23, 0.21], [-0.23, -0.21], [0.23, -0.21]]
people_speed: 0  # a race: nobody is about

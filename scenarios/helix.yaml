v_max: 4
dims: 3
lead: 0.2
offset: [0, 0, 1]
rate: 10

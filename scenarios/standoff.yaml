v_max: 2
standoff: 1
start: [0, 0]
heading: face
rate: 10

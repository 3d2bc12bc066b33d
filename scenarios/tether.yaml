method: ant
steps: 1
derivative: 1
rate: 0
a_max: 0
v_max: 4
tether: {center: [0, 0], mu1: 0.5, mu2: 0.05}

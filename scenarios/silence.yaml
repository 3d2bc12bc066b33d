v_max: 1.5
rate: 10

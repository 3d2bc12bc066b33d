v_max: 2
rate: 10

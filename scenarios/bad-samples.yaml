v_max: 3
rate: 10

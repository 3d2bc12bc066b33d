v_max: 2

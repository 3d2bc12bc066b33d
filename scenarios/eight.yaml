v_max: 2
rate: 10
path: {file: eight.csv}

v_max: 2
rate: 10
zones:
  keep_out: [[3, 0.3, 0.7]]
  fence: [[-1, -3], [6, -3], [6, 3], [-1, 3]]

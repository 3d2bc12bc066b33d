# The robot of Simonetto et al. (arXiv 1509.05196): it follows a target while staying near a base
# station. These settings are the paper's Algorithm 4 with its speed clamp.

method: ant
steps: 1       # one Newton correction for each sample
derivative: 1  # the two-point difference, with no smoothing
rate: 0        # tick on samples only
a_max: 0       # no limit
v_max: 4       # m/s
gamma: 0.05    # for the gradient methods, such as agt

start: [0, 0]

# These weights give the m and L that the paper prints. Its printed 1000 and 0.005 do not; they
# work too, with the Newton methods.
tether:
  center: [100, 100]
  mu1: 100
  mu2: 5.0e-5

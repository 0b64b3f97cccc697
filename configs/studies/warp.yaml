# The warp, on values that span six orders of magnitude, before every run has reached the optimum.
problem: {name: rosenbrock}
algorithms:
  - sober
  - {name: sober, label: no-warp, warp: none}
  - {name: sober, label: always-warp, warp: log}
batch_size: 100
initial_points: 100
iterations: 6
seeds: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]

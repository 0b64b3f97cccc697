# The local region in a narrow valley, without the quadratic step that would solve it at once.
problem: {name: valley}
algorithms:
  - {name: sober, quadratic_step: false}
  - {name: sober, label: no-smooth-model, quadratic_step: false, smooth_model: false}
  - {name: sober, label: local-ball, quadratic_step: false, local_region: ball}
batch_size: 100
initial_points: 100
iterations: 10
seeds: [0, 1, 2]

# The preset sober without each of its additions, and with plain sampling for recombination.
problem: {name: ackley}
algorithms:
  - sober
  - {name: sober, label: all-results, model_points: 0}
  - {name: sober, label: no-warp, warp: none}
  - {name: sober, label: always-warp, warp: log}
  - {name: sober, label: kde-proposal, proposal: kde}
  - {name: sober, label: no-mean-maximiser, mean_maximiser: false}
  - {name: sober, label: no-quadratic-step, quadratic_step: false}
  - {name: sober, label: no-smooth-model, smooth_model: false}
  - {name: sober, label: local-ball, local_region: ball}
  - {name: sober, label: no-local-region, local_region: none}
  - {name: sober, label: no-basins, basins: 0}
  - {name: sober, label: sampling, quadrature: sampling}
batch_size: 200
initial_points: 100
iterations: 15
seeds: [0, 1, 2]

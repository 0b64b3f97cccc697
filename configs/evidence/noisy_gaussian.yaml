# The evidence of a correlated Gaussian with noise on every value: 5 variables.
problem: {name: noisy_gaussian}
algorithms: [sober]
batch_size: 100
initial_points: 100
iterations: 15
seeds: [0]

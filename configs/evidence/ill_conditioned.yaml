# The evidence of a Gaussian whose widths differ 1,000-fold: 12 variables.
problem: {name: ill_conditioned}
algorithms: [sober]
batch_size: 100
initial_points: 100
iterations: 15
seeds: [0]

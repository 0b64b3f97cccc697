# The evidence of a twisted Gaussian: 6 variables.
problem: {name: banana}
algorithms: [sober]
batch_size: 100
initial_points: 100
iterations: 15
seeds: [0]

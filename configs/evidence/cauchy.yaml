# The evidence of a product of Cauchy densities: 3 variables.
problem: {name: cauchy}
algorithms: [sober]
batch_size: 100
initial_points: 100
iterations: 15
seeds: [0]

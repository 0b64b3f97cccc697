# The evidence of two thin shells: 5 variables.
problem: {name: shells}
algorithms: [sober]
batch_size: 100
initial_points: 100
iterations: 15
seeds: [0]

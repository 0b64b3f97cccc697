# The evidence of a posterior that piles up against its bounds: 5 variables.
problem: {name: skewed}
algorithms: [sober]
batch_size: 100
initial_points: 100
iterations: 15
seeds: [0]

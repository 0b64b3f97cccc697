# The evidence of a funnel: 10 variables.
problem: {name: funnel}
algorithms: [sober]
batch_size: 100
initial_points: 100
iterations: 15
seeds: [0]

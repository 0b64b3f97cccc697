# The evidence of two waves whose labels can swap: 6 variables.
problem: {name: sinusoids}
algorithms: [sober]
batch_size: 100
initial_points: 100
iterations: 15
seeds: [0]

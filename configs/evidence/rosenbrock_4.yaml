# The evidence of a curved ridge: 4 variables.
problem: {name: rosenbrock_4}
algorithms: [sober]
batch_size: 100
initial_points: 100
iterations: 15
seeds: [0]

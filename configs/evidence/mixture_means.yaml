# The evidence of a mixture's three means, with six labellings: 3 variables.
problem: {name: mixture_means}
algorithms: [sober]
batch_size: 100
initial_points: 100
iterations: 15
seeds: [0]

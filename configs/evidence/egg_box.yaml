# The evidence of 18 equally high modes: 2 variables.
problem: {name: egg_box}
algorithms: [sober]
batch_size: 100
initial_points: 100
iterations: 15
seeds: [0]

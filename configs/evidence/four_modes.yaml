# The evidence of four unequal Gaussians, far apart: 4 variables.
problem: {name: four_modes}
algorithms: [sober]
batch_size: 100
initial_points: 100
iterations: 15
seeds: [0]

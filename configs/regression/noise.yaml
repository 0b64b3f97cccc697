# The noise is a twentieth of the range. The figure is the best value without it.
problem: {name: hartmann, noise_sd: 0.15}
batch_size: 50
initial_points: 50

problem: {name: valley, dimension: 3, noise_sd: 0.5}
algorithms: [turbo]
initial_points: 12
batch_size: 6

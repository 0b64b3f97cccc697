# A spherical front of three objectives, in 10 variables.
problem: {name: dtlz2}
algorithms: [sober, nsga2, random]
batch_size: 100
initial_points: 100
iterations: 15
seeds: [0, 1, 2, 3, 4]

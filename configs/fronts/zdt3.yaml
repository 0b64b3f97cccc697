# A front of two objectives in five pieces, in 12 variables.
problem: {name: zdt3}
algorithms: [sober, nsga2, random]
batch_size: 100
initial_points: 100
iterations: 15
seeds: [0, 1, 2, 3, 4]

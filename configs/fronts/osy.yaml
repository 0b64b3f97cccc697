# A front of two objectives that runs along six outcome constraints.
problem: {name: osy}
algorithms: [sober, nsga2, random]
batch_size: 100
initial_points: 100
iterations: 15
seeds: [0, 1, 2, 3, 4]

# A beam's cost against its deflection, under four outcome constraints.
problem: {name: welded_beam}
algorithms: [sober, nsga2, random]
batch_size: 100
initial_points: 100
iterations: 15
seeds: [0, 1, 2, 3, 4]

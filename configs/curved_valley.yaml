# A narrow valley that no quadratic fits: its floor bends, and its walls are straight. The minimum is 0.
problem: {name: valley, shape: curved, dimension: 6, condition_number: 1.0e+4, instance_seed: 0}
algorithms: [sober]
batch_size: 100
initial_points: 100
iterations: 15
seeds: [0]

# The evidence of a correlated Student t with 3 degrees: 6 variables.
problem: {name: student_t}
algorithms: [sober]
batch_size: 100
initial_points: 100
iterations: 15
seeds: [0]

problem: {name: pool, file: pool.csv, features: [heat, base], objective: yield, goal: maximize}
initial_points: 10
batch_size: 4

# A curved valley with more variables than the local region's usual share can serve.
problem: {name: valley, shape: curved, dimension: 10}
batch_size: 80
initial_points: 80

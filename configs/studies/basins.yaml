# Rival basins, where a lower peak is easier to find than the highest. It takes many seeds to count rare misses.
problem: {name: hartmann}
algorithms:
  - sober
  - {name: sober, label: no-basins, basins: 0}
batch_size: 100
initial_points: 100
iterations: 8
seeds: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19]

# Evaluations fail just where the values would be best, so a model of the values alone leads into the failures.
# The minimum is 0.
problem:
  name: custom
  goal: minimize
  variables:
    - {name: a, type: continuous, low: 0, high: 1}
    - {name: b, type: continuous, low: 0, high: 1}
    - {name: c, type: continuous, low: 0, high: 1}
    - {name: d, type: continuous, low: 0, high: 1}
  command: [awk, -f, cliff.awk]
  command_mode: batch
batch_size: 40
initial_points: 40

# A mixture of six parts whose best recipe lies on an edge of what is allowed. The minimum is 0.
problem:
  name: custom
  goal: minimize
  variables:
    - {name: a, type: continuous, low: 0, high: 1}
    - {name: b, type: continuous, low: 0, high: 1}
    - {name: c, type: continuous, low: 0, high: 1}
    - {name: d, type: continuous, low: 0, high: 1}
    - {name: e, type: continuous, low: 0, high: 1}
    - {name: f, type: continuous, low: 0, high: 1}
  constraints: ["a + b + c + d + e + f == 1", "a + b <= 0.3"]
  command: [awk, -f, mixture.awk]
  command_mode: batch
batch_size: 40
initial_points: 40

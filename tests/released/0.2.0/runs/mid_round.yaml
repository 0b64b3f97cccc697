problem:
  name: custom
  goal: minimize
  command: [sh, objective.sh, "{x}", "{n}", "{solvent}"]
  variables:
    - {name: x, type: continuous, low: 0.01, high: 1, scale: log}
    - {name: n, type: integer, low: 1, high: 8}
    - {name: stirred, type: binary}
    - {name: solvent, type: categorical, values: [water, ethanol, 2.5]}
  constraints: ["x + n / 10 <= 1.2"]
evaluator: {workers: 1}
initial_points: 12
batch_size: 8

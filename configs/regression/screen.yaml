# A made-up reaction screen, with few and noisy results.
problem:
  name: custom
  goal: maximize
  variables:
    - {name: ligand, type: categorical, values: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14]}
    - {name: additive, type: categorical, values: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}
    - {name: solvent, type: categorical, values: [1, 2, 3, 4, 5, 6, 7, 8]}
    - {name: base, type: categorical, values: [1, 2, 3, 4, 5, 6]}
  command: [awk, -f, screen.awk]
  command_mode: batch
batch_size: 12
initial_points: 12

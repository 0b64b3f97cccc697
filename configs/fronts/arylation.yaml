# Yield against cost for 1,728 direct arylations (Garrido Torres et al., 2022). scripts/fetch_data.sh downloads them.
problem:
  name: pool
  file: arylation_yield_cost.csv
  features: [base, ligand, solvent, concentration, temperature]
  objectives:
    - {name: yield, goal: maximize, worst: 0}
    - {name: cost, goal: minimize, worst: 0.5}
algorithms: [sober, random]
batch_size: 12
initial_points: 12
iterations: 7
seeds: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29]

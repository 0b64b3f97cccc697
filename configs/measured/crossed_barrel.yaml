# 600 printed structures (Gongora et al., 2020). scripts/fetch_data.sh downloads them.
problem:
  name: pool
  file: crossed_barrel.csv
  features: ["n", theta, r, t]
  objective: toughness
  goal: maximize
algorithms: [sober]
batch_size: 10
initial_points: 10
iterations: 9
seeds: [0]

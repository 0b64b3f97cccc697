# 178 blends of a polymer with nanotubes (Bash et al., 2021). scripts/fetch_data.sh downloads them.
problem:
  name: pool
  file: p3ht.csv
  features: [P3HT content (%), D1 content (%), D2 content (%), D6 content (%), D8 content (%)]
  objective: Conductivity (measured) (S/cm)
  goal: maximize
algorithms: [sober]
batch_size: 5
initial_points: 5
iterations: 7
seeds: [0]

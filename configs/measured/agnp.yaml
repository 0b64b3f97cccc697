# 164 recipes for silver nanoparticles (Mekki-Berrada et al., 2021). scripts/fetch_data.sh downloads them.
problem:
  name: pool
  file: agnp.csv
  features: [QAgNO3(%), Qpva(%), Qtsc(%), Qseed(%), Qtot(uL/min)]
  objective: loss
  goal: minimize
algorithms: [sober]
batch_size: 5
initial_points: 5
iterations: 7
seeds: [0]

# 3,955 Buchwald-Hartwig aminations (Ahneman et al., 2018). scripts/fetch_data.sh downloads them.
problem:
  name: pool
  file: amination.csv
  features: [Aryl_halide_SMILES, Additive_SMILES, Base_SMILES, Ligand_SMILES]
  objective: yield
  goal: maximize
algorithms: [sober]
batch_size: 24
initial_points: 24
iterations: 4
seeds: [0]

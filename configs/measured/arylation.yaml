# 1,728 direct arylations (Shields et al., 2021). scripts/fetch_data.sh downloads them.
problem:
  name: pool
  file: arylation.csv
  features: [Base_SMILES, Ligand_SMILES, Solvent_SMILES, Concentration, Temp_C]
  objective: yield
  goal: maximize
algorithms: [sober]
batch_size: 5
initial_points: 5
iterations: 9
seeds: [0]

# The arylations of arylation.yaml, with each reagent known by its structure.
problem:
  name: pool
  file: arylation.csv
  smiles: [Base_SMILES, Ligand_SMILES, Solvent_SMILES]
  features: [Concentration, Temp_C]
  objective: yield
  goal: maximize
algorithms: [sober]
batch_size: 5
initial_points: 5
iterations: 9
seeds: [0]

# The aminations of amination.yaml, with each reagent known by its structure.
problem:
  name: pool
  file: amination.csv
  smiles: [Aryl_halide_SMILES, Additive_SMILES, Base_SMILES, Ligand_SMILES]
  objective: yield
  goal: maximize
algorithms: [sober]
batch_size: 24
initial_points: 24
iterations: 4
seeds: [0]

# A screen of 3,010 molecules with made-up scores, which needs no download.
problem: {name: pool, file: library_generated.csv, smiles: smiles, objective: score, goal: minimize}
algorithms: [sober]
batch_size: 20
initial_points: 40
iterations: 10
seeds: [0]

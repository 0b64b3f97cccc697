# The most polar of QM9's 133,082 distinct molecules. scripts/fetch_data.sh downloads them.
problem: {name: pool, file: QM9_dipole.csv, smiles: smiles, objective: dipole, goal: maximize}
algorithms: [sober]
batch_size: 200
initial_points: 100
iterations: 15
seeds: [0]

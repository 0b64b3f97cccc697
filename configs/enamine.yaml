# The best docking scores among Enamine's 10,000 diverse molecules, from 6% of them. scripts/fetch_data.sh downloads them.
problem: {name: pool, file: Enamine10k_scores.csv.gz, smiles: smiles, objective: score, goal: minimize}
algorithms: [sober]
batch_size: 106
initial_points: 106
iterations: 5
seeds: [0]

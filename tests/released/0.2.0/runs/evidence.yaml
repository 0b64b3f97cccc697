problem: ecm_2rc
initial_points: 30
batch_size: 10

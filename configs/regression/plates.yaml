# Small batches, for the cases that go through `suggest`.
problem: ackley
batch_size: 16

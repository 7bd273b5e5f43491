# Four solvers at three budgets, on the small model of clothes that comes with Ddram.
model: builtin:fashion
seeds: 0-399   # one picture for each seed

# A list sweeps, so this makes 4 × 3 = 12 runs.
sampler:
  solver: [rmd-multistep, rmd, dpmpp-2m, euler]
  nfe: [6, 10, 16]   # calls of the network for each picture

# Score each run by how far its pictures lie from the real ones.
metrics:
  - extractor: builtin:fashion
    reference: builtin:fashion

# Our additions to RMD beside the solvers in common use, on DDPM's reverse SDE. The paper has no such experiment.
name: few-calls-sde
model: builtin:fashion
seeds: 100000-102047
sampler:
  - solver: [rmd-multistep, dpmpp-2m]
    eta: 1
    nfe: [6, 8, 12, 16, 32]
  - solver: dpmpp-3m
    eta: 1
    nfe: [8, 16]
  - solver: ddpm
    nfe: [8, 16]
  - solver: rmd
    process: log
    eta: 1
    nfe: [8, 16]
metrics:
  - extractor: builtin:fashion
    reference: builtin:fashion
save: none

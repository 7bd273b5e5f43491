# Our additions to RMD beside the solvers in common use, on the ODE. The paper has no such experiment.
name: few-calls-ode
model: builtin:fashion
seeds: 100000-102047
sampler:
  - solver: [rmd-multistep, dpmpp-2m]
    nfe: [6, 8, 12, 16, 32]
  - solver: [dpmpp-3m, unipc, ipndm, ddim]
    nfe: [8, 16]
  - solver: rmd
    process: log
    nfe: [8, 16]
metrics:
  - extractor: builtin:fashion
    reference: builtin:fashion
save: none

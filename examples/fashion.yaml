# The paper's first experiment in small: RMD against its two baselines at an equal number of denoiser calls.
# On the SDE, 32 calls are too few for any of the three, so their pictures are noisy. quickstart.yaml is a kinder start.
model: builtin:fashion
seeds: 0-1023
sampler:
  - solver: [rmd, euler, exponential-euler]   # a list sweeps: this makes three runs
    process: ou
    eta: 1                                    # the reverse SDE of DDPM
    nfe: 32
  - solver: rmd                               # the ODE, whose pictures are the clean ones
    process: edm
    nfe: 32
metrics:
  - extractor: builtin:fashion
    reference: builtin:fashion

# yaml-language-server: $schema=ddram-job.schema.json
#
# A Ddram job. It runs as it is, and paths in it are relative to this file.

# Your checkpoint or model folder, by path or URL. A list, or a pattern such as snapshots/*.pkl, compares several.
# builtin:fashion is a small model that comes with Ddram.
model: builtin:fashion

# One sample for each seed. A range includes both ends: published FIDs use 0-49999.
seeds: 0-511

# A list sweeps, so this makes four runs.
sampler:
  solver: [rmd-multistep, dpmpp-2m]   # also rmd, euler, heun, unipc, ddim, ddpm and more
  nfe: [8, 16]                        # calls of the network for each sample; or give steps
  # eta: 0                            # 0 adds no noise on the way (the ODE), and 1 does as DDPM does (the SDE)

# Leave this out to sample without scoring.
metrics:
  - extractor: builtin:fashion   # inception gives the Fréchet Inception Distance (FID); also dinov2
    reference: builtin:fashion   # statistics (.npz), or a folder or zip of real images
    # scores: [frechet]          # also inception-score; kid and prdc need images as the reference

# save: png        # png, npy, npz or none
# chunkSize: 256   # the most seeds that an interruption can lose

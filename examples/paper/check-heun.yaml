# Checks an installation: Karras et al. (2022) publish a FID of 1.96 for this sampler.
# That is the best of three tries, so expect 1.90 to 2.10.
# It has not been run on the published weights. See README.md.
model: https://nvlabs-fi-cdn.nvidia.com/edm/pretrained/edm-afhqv2-64x64-uncond-vp.pkl
seeds: 0-49999
precision: tf32
sampler:
  solver: heun
  steps: 40   # 79 calls
metrics:
  - extractor: inception
    reference: https://nvlabs-fi-cdn.nvidia.com/edm/fid-refs/afhqv2-64x64.npz
save: none

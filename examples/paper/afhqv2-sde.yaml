# The paper's first experiment: RMD against Euler-Maruyama and exponential Euler on DDPM's reverse SDE.
# It has not been run on the published weights. See README.md.
model: https://nvlabs-fi-cdn.nvidia.com/edm/pretrained/edm-afhqv2-64x64-uncond-vp.pkl
seeds: 0-49999
precision: tf32
sampler:
  process: ou
  eta: 1
  solver: [rmd, euler, exponential-euler]
  nfe: [16, 32, 64, 128, 256]
metrics:
  - extractor: inception
    reference: https://nvlabs-fi-cdn.nvidia.com/edm/fid-refs/afhqv2-64x64.npz
  - extractor: dinov2
    reference: afhqv2-64x64.zip   # the data set, which you put beside this file
save: none

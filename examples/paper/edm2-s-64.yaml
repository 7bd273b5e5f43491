# EDM2-S on ImageNet at 64×64. Its published FID is 1.58: expect 1.53 to 1.70.
# It has not been run on the published weights. See README.md.
model:
  network: https://nvlabs-fi-cdn.nvidia.com/edm2/posthoc-reconstructions/edm2-img64-s-1073741-0.075.pkl
seeds: 0-49999
chunkSize: 64   # a batch is never larger than its chunk
precision: float16
sampler:
  solver: heun
  steps: 32   # 63 calls
metrics:
  - extractor: inception
    reference: https://nvlabs-fi-cdn.nvidia.com/edm2/dataset-refs/img64.pkl
save: none

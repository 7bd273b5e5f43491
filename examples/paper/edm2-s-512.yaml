# EDM2-S on ImageNet at 512×512. Its published FID is 2.56: expect 2.48 to 2.72.
# It has not been run on the published weights. See README.md.
model:
  network: https://nvlabs-fi-cdn.nvidia.com/edm2/posthoc-reconstructions/edm2-img512-s-2147483-0.130.pkl
  decoder: https://huggingface.co/stabilityai/sd-vae-ft-mse
seeds: 0-49999
chunkSize: 64   # a batch is never larger than its chunk
precision: float16
sampler:
  solver: heun
  steps: 32   # 63 calls
metrics:
  - extractor: inception
    reference: https://nvlabs-fi-cdn.nvidia.com/edm2/dataset-refs/img512.pkl
save: none

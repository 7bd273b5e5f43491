# EDM2-S at 512×512 with autoguidance. Its published FID is 1.34: expect 1.29 to 1.45.
# It has not been run on the published weights. See README.md.
model:
  network: https://nvlabs-fi-cdn.nvidia.com/edm2/posthoc-reconstructions/edm2-img512-s-2147483-0.070.pkl
  guide: https://nvlabs-fi-cdn.nvidia.com/edm2/posthoc-reconstructions/edm2-img512-xs-0134217-0.125.pkl
  decoder: https://huggingface.co/stabilityai/sd-vae-ft-mse
seeds: 0-49999
chunkSize: 64   # a batch is never larger than its chunk
precision: float16
sampler:
  solver: heun
  steps: 32   # 63 calls
  guidance: {scale: 2.1}
metrics:
  - extractor: inception
    reference: https://nvlabs-fi-cdn.nvidia.com/edm2/dataset-refs/img512.pkl
save: none

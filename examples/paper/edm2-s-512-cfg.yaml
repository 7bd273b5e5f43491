# EDM2-S at 512×512 with classifier-free guidance. Its published FID is 2.23: expect 2.16 to 2.38.
# It has not been run on the published weights. See README.md.
model:
  network: https://nvlabs-fi-cdn.nvidia.com/edm2/posthoc-reconstructions/edm2-img512-s-2147483-0.025.pkl
  guide: https://nvlabs-fi-cdn.nvidia.com/edm2/posthoc-reconstructions/edm2-img512-xs-uncond-2147483-0.025.pkl
  decoder: https://huggingface.co/stabilityai/sd-vae-ft-mse
seeds: 0-49999
chunkSize: 64   # a batch is never larger than its chunk
precision: float16
sampler:
  solver: heun
  steps: 32   # 63 calls
  guidance: {scale: 1.4}
metrics:
  - extractor: inception
    reference: https://nvlabs-fi-cdn.nvidia.com/edm2/dataset-refs/img512.pkl
save: none

# DiT-XL/2 on ImageNet at 256×256. Its published FID is 2.27: expect 2.17 to 2.40.
# It has not been run on the published weights. See README.md.
model:
  network: https://dl.fbaipublicfiles.com/DiT/models/DiT-XL-2-256x256.pt
  family: dit
  decoder: https://huggingface.co/stabilityai/sd-vae-ft-ema
seeds: 0-49999
chunkSize: 64   # a batch is never larger than its chunk
precision: tf32
sampler:
  solver: ddpm
  schedule: linspace
  variance: learned
  clip: false
  steps: 250
  guidance: {scale: 1.5, channels: 3}
metrics:
  - extractor: inception
    protocol: adm
    reference: https://openaipublic.blob.core.windows.net/diffusion/jul-2021/ref_batches/imagenet/256/VIRTUAL_imagenet256_labeled.npz
save: none

# SiT-XL/2 on ImageNet at 256×256, by its own SDE sampler. The published FID is 2.06. Expect 2.00 to 2.25.
# It has not been run on the published weights. See README.md.
model:
  network: https://www.dl.dropboxusercontent.com/scl/fi/as9oeomcbub47de5g4be0/SiT-XL-2-256.pt?rlkey=uxzxmpicu46coq3msb17b9ofa&dl=0
  family: sit
  decoder: https://huggingface.co/stabilityai/sd-vae-ft-ema
seeds: 0-49999
chunkSize: 64   # a batch is never larger than its chunk
precision: tf32
sampler:
  solver: sit-sde
  steps: 250
  guidance: {scale: 1.5, channels: 3}
metrics:
  - extractor: inception
    protocol: adm
    reference: https://openaipublic.blob.core.windows.net/diffusion/jul-2021/ref_batches/imagenet/256/VIRTUAL_imagenet256_labeled.npz
save: none

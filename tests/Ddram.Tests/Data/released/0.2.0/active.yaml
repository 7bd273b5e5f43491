name: active
model: {network: model.onnx, guide: model.onnx}
seeds: 0-15
chunkSize: 8
precision: tf32
sampler:
  - {solver: rmd-multistep, eta: 1, nfe: 8, guidance: {scale: 1.5, max: 5}}
  - {table: table.yaml}
metrics:
  - {extractor: pixels.onnx, reference: real.tar.gz, scores: [kid, prdc]}
  - {extractor: pixels.onnx, reference: real.npz}
statistics: {extractor: pixels.onnx}

name: failed
model: model.onnx
seeds: 0-1
metrics: {extractor: pixels.onnx, reference: broken.zip}

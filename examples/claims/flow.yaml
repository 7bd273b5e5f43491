# RMD beside the usual solvers of flow models. The paper has no such experiment. First train the model:
#   python3 tools/fashion/flow.py --out out/flow-model
name: flow
model: {network: ../../out/flow-model/flow.onnx, predicts: flow}
seeds: 100000-101023
sampler:
  - solver: [rmd, rmd-multistep, euler, heun, dpmpp-2m]
    process: flow
    nfe: [4, 8, 16, 32]
  - {solver: heun, process: flow, nfe: 127}   # close to the ODE's own solution
metrics:
  - extractor: builtin:fashion
    reference: builtin:fashion
save: npy

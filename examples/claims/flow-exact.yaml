# The ODE's own solution for the first seeds of flow.yaml, against which tools/ode_error.py measures its runs.
name: flow-exact
model: {network: ../../out/flow-model/flow.onnx, predicts: flow}
seeds: 100000-100127
sampler: {solver: heun, process: flow, nfe: 255}
save: npy

#!/usr/bin/env bash
# Prints the path of a Python that has PyTorch and all else that the package's tests need, or fails if there is none.
# With "install", it first makes one with micromamba. DDRAM_PYTORCH names an environment of your own in its place.
set -euo pipefail

environment=${DDRAM_PYTORCH:-${XDG_CACHE_HOME:-$HOME/.cache}/ddram-tests/pytorch}
python=$environment/bin/python
modules=(numpy pandas onnx onnxscript safetensors psutil pytest setuptools wheel pip)

is_whole() {
  [[ -x $python ]] &&
    "$python" -c 'import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, sys.argv[1:])))' torch "${modules[@]}"
}

if [[ ${1:-} == install && -z ${DDRAM_PYTORCH:-} ]] && ! is_whole && command -v micromamba >/dev/null; then
  echo "Installing PyTorch in $environment" >&2
  micromamba create --yes --quiet --prefix "$environment" --override-channels --channel conda-forge \
    python=3.12 pytorch-cpu "${modules[@]}" >&2
fi

is_whole && echo "$python"

#!/usr/bin/env bash
# Installs the Python package outside the checkout, from a wheel and from a git URL, and uses it with no .NET in reach.
# The argument is a Python with numpy, setuptools and pip. Nothing is fetched but NuGet's packages.
set -euo pipefail
cd "$(dirname "$0")/.."

python=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export Ddram__CacheFolder=$scratch/cache PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_NO_CACHE_DIR=1
unset DDRAM_COMMAND PYTHONPATH
offline=(--quiet --no-index --no-build-isolation --no-deps)

# Installs $1 into the new environment $2, and uses both the command and the package.
check() {
  "$python" -m venv --system-site-packages --without-pip "$2"
  "$2/bin/python" -m pip install "${offline[@]}" --ignore-installed "$1"
  cd "$2"
  local alone=(env -i PATH="$2/bin" HOME="$2" Ddram__CacheFolder="$Ddram__CacheFolder")
  echo '{model: builtin:fashion, seeds: 0-3, sampler: {nfe: 4}}' >job.yaml
  "${alone[@]}" ddram run job.yaml --out out
  "${alone[@]}" python - <<'PYTHON'
import sys
from pathlib import Path

import ddram

assert Path(ddram.__file__).is_relative_to(sys.prefix) and Path(ddram.__file__).with_name("py.typed").exists()
assert ddram.load("out").runs[0].samples().shape == (4, 1, 28, 28)
network = ddram.Network(lambda x, t: (x - 3) / t[:, None], shape=(2,), predicts="flow")
assert abs(ddram.run(model=network, seeds=[0], sampler={"solver": "ddim"}).runs[0].samples() - 3).max() < 1e-3
PYTHON
}

# The repository is made from the working tree, so that uncommitted work is checked too.
git init --quiet --bare "$scratch/ddram.git"
git --git-dir "$scratch/ddram.git" --work-tree . add --all
git --git-dir "$scratch/ddram.git" --work-tree . -c user.name=check -c user.email= -c commit.gpgsign=false commit --quiet --message "The working tree"

echo "-- from a wheel"
git clone --quiet "file://$scratch/ddram.git" "$scratch/clone"
"$python" -m pip wheel "${offline[@]}" --wheel-dir "$scratch/wheels" "$scratch/clone/python"
rm -rf "$scratch/clone"
(check "$(echo "$scratch"/wheels/ddram-*-py3-none-*.whl)" "$scratch/from wheel é")

echo "-- from a git URL"
(check "git+file://$scratch/ddram.git#subdirectory=python" "$scratch/from-git")

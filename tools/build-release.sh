#!/usr/bin/env bash
# Builds an earlier release from this repository's history, to test an upgrade or to compare speed.
#   build-release.sh 0.2.0 DIR     puts ddram.dll, Ddram.Coordinator.dll and Ddram.Worker.dll in DIR
set -euo pipefail

declare -A commits=([0.1.0]=6a0c4f8 [0.2.0]=eaa3a71)
if (($# != 2)) || [[ -z ${commits[$1]:-} ]]; then
  echo "Usage: tools/build-release.sh VERSION DIR, where VERSION is one of: ${!commits[*]}" >&2
  exit 2
fi

source=$(mktemp -d)
trap 'rm -rf "$source"' EXIT
git -C "$(dirname "$0")/.." archive "${commits[$1]}" | tar -x -C "$source"

export DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_NOLOGO=1
dotnet build "$source/src/Ddram.Cli" -c Release -p:RunAnalyzers=false --disable-build-servers
mkdir -p "$2"
cp -r "$source/artifacts/bin/Ddram.Cli/release/." "$2"

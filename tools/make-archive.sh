#!/usr/bin/env bash
# Makes archives that run with no .NET and no root, in artifacts/archives. Each holds ddram and the two hosts.
#   make-archive.sh                 all of them
#   make-archive.sh linux-x64 ...   only these
set -euo pipefail
cd "$(dirname "$0")/.."

known=(linux-x64 linux-x64-cuda linux-arm64 osx-arm64 win-x64 win-arm64)
(($# > 0)) || set -- "${known[@]}"
for platform; do
  if [[ " ${known[*]} " != *" $platform "* ]]; then
    echo "The platform '$platform' is not known. Use any of: ${known[*]}" >&2
    exit 2
  fi
done

export DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_NOLOGO=1
version=$(dotnet msbuild src/Ddram.Cli -getProperty:Version)
archives=$PWD/artifacts/archives
mkdir -p "$archives"

# These builds get a folder of their own, so that they do not disturb the usual one.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

for platform; do
  name=ddram-$version-$platform
  system=${platform%-cuda}
  runtime=Cpu
  [[ $platform == "$system" ]] || runtime=Gpu

  dotnet publish src/Ddram.Cli -c Release --runtime "$system" --self-contained --output "$scratch/$name" \
    -p:OnnxRuntime="$runtime" -p:ArtifactsPath="$scratch/build" -p:RunAnalyzers=false --disable-build-servers
  find "$scratch/$name" \( -name '*.pdb' -o -name '*.lib' -o -name '*.xml' \) -delete
  cp LICENSE README.md examples/quickstart.yaml "$scratch/$name"
  cp -r docs "$scratch/$name"

  if [[ $system == win-* ]]; then
    archive=$archives/$name.zip
    (cd "$scratch" && python3 -m zipfile --create "$archive" "$name")
  else
    archive=$archives/$name.tar.gz
    tar --create --gzip --file "$archive" --directory "$scratch" "$name"
  fi

  rm -r "${scratch:?}/$name"
  echo "Made $archive"
done

#!/usr/bin/env bash
# Uses Ddram as a stranger would: installed from this checkout's packages, and then from a fresh clone as the README says.
# It expects a Release build, and leaves nothing behind but artifacts/package.
set -euo pipefail
cd "$(dirname "$0")/.."

checkout=$PWD
packages=$checkout/artifacts/package/release
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_NOLOGO=1 Ddram__CacheFolder=$scratch/cache

fail() {
  echo "$1" >&2
  exit 1
}

# Prints the names of the files in the one package that matches.
contents() {
  find "$packages" -name "$1" -exec python3 -m zipfile --list {} \;
}

check_packages() {
  local library platform
  (($(wc -c <"$packages"/Ddram.Cli.*.nupkg) < 250000000)) || fail "The tool's package is over 250 MB."
  contents 'Ddram.Cli.*.nupkg' >"$scratch/listing"
  for platform in linux-x64 linux-arm64 osx-arm64 win-x64 win-arm64; do
    grep -Eq "runtimes/$platform/native/(lib)?onnxruntime\." "$scratch/listing" || fail "The tool lacks ONNX Runtime for $platform."
    grep -Eq "runtimes/($platform|${platform%-*})/native/libSkiaSharp\." "$scratch/listing" || fail "The tool lacks Skia for $platform."
  done
  for library in Ddram.Sampling Ddram.Metrics Ddram.Models; do
    [[ $(contents "$library.*.nupkg") == *"/$library.xml"* ]] || fail "$library lacks its XML docs."
    [[ $(contents "$library.*.snupkg") == *"/$library.pdb"* ]] || fail "$library lacks its symbols."
  done
}

# The README's job has 12 runs of 400 seeds.
check_result() {
  [[ -s out/report.html && $(find out/runs -name '0*.png' | wc -l) -eq 4800 ]] || fail "$PWD/out is no whole result."
}

# Installs the tool from the folder $1, and runs the README's job with it in the new folder $2.
check_tool() {
  mkdir "$2"
  cd "$2"
  dotnet tool install Ddram.Cli --tool-path tool --source "$1"
  cp "$checkout/examples/quickstart.yaml" .
  tool/ddram run quickstart.yaml --out out --store "$scratch/store"
  check_result
}

# Runs the README's first code block in the clone.
check_readme() {
  local command
  cd "$scratch/clone"
  command=$(awk '/^```/ { fences++; next } fences == 1' README.md)
  [[ $command != *$'\n'* ]] || fail "The README's first code block should be one command."
  sh -c "$command"
  check_result
}

# Builds examples/library/Program.cs against the packages alone, and runs it.
check_libraries() {
  local restored
  restored=$(dotnet nuget locals global-packages --list | sed 's/^[^:]*: //')
  mkdir "$scratch/program"
  cd "$scratch/program"
  cp "$checkout/examples/library/Program.cs" .
  sed -E 's#<ProjectReference Include=".*/(.*)\.csproj"#<PackageReference Include="\1"#; s#(<PackageReference [^ ]*)#\1 Version="*"#
    s#</OutputType>#&<TargetFramework>net10.0</TargetFramework><ImplicitUsings>enable</ImplicitUsings>#' "$checkout/examples/library/Library.csproj" >Library.csproj

  # A private folder keeps these packages out of the user's own, where they would hide later builds of the same version.
  dotnet restore --source "$packages" --source "$restored" --packages "$scratch/restored"
  dotnet run --no-restore -c Release | tee output
  grep -Eq '^rmd less euler: -[0-9.]+ to -[0-9.]+ ' output || fail "The example should find rmd better than euler."
}

echo "-- from this checkout's packages"
rm -rf "$packages"
dotnet pack --no-restore
check_packages
(check_tool "$packages" "$scratch/from package é")
(check_libraries)

echo "-- from a fresh clone"
# The repository is made from the working tree, so that uncommitted work is checked too.
git init --quiet --bare "$scratch/ddram.git"
git --git-dir "$scratch/ddram.git" --work-tree . add --all
git --git-dir "$scratch/ddram.git" --work-tree . -c user.name=check -c user.email= -c commit.gpgsign=false commit --quiet --message "The working tree"
git clone --quiet "file://$scratch/ddram.git" "$scratch/clone"

# Sampling everything again would take long. So the clone gets the first tool's chunks, less one run's, and must make
# that run as the first tool did.
mkdir -p "$scratch/clone/out/.ddram"
cp -r "$scratch/store" "$scratch/clone/out/.ddram/store"
series=("$scratch"/clone/out/.ddram/store/v1/chunks/*)
rm -r "${series[0]}" "$scratch"/clone/out/.ddram/store/v1/{jobs,states}
(check_readme)
diff -r "$scratch/from package é/out/runs" "$scratch/clone/out/runs"

(cd "$scratch/clone" && dotnet pack src/Ddram.Cli)
(check_tool "$scratch/clone/artifacts/package/release" "$scratch/from-clone")

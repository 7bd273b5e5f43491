#!/usr/bin/env bash
# Installs what is missing, builds, lints, runs the tests and tries the packages. With --slow it runs the slow tests as well.
# A check whose program cannot be installed is skipped. Where CI is set, a skip fails.
set -uo pipefail
cd "$(dirname "$0")/.." || exit

case "$*" in
  '') filter=(-trait- Speed=Slow) python_filter=(-m 'not slow') programs=() slow=false ;;
  --slow) filter=() python_filter=() programs=(buildah) slow=true ;;
  *) echo "Usage: tools/test.sh [--slow]" >&2 && exit 2 ;;
esac

export DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_NOLOGO=1 TESTINGPLATFORM_TELEMETRY_OPTOUT=1
export DOTNET_CLI_WORKLOAD_UPDATE_NOTIFY_DISABLE=1 MSBUILDDISABLENODEREUSE=1

# Hundreds of short .NET processes follow. Profiling their code, and mapping it twice, would cost each a tenth to a third of its time.
export DOTNET_TieredPGO=0 DOTNET_EnableWriteXorExecute=0
# They optimise a method only after 1,024 calls, and open no debugger's socket, which a killed one would leave behind.
export DOTNET_TC_CallCountThreshold=0x400 DOTNET_EnableDiagnostics=0

# A compiler server halves the builds' time. This one is ours alone, so that it can be stopped at the end.
export SharedCompilationId=ddram-test-$$
stop_compiler() {
  dotnet "$(dotnet msbuild src/Ddram.Sampling -getProperty:RoslynTargetsPath)/bincore/VBCSCompiler.dll" "-pipename:$SharedCompilationId" -shutdown
}

passed=0 failed=0 skipped=0

check() {
  echo "== $1 ${2:-}"
  if ! command -v "$1" >/dev/null; then
    echo "Skipped: $1 is not installed."
    skipped=$((skipped + 1))
  elif "$@"; then
    passed=$((passed + 1))
  else
    failed=$((failed + 1))
    return 1
  fi
}

run_tests() {
  local report=artifacts/test-results.xml status
  echo "== tests"
  rm -f "$report"
  # A host optimises all its code as it starts, which pays over hours and not over one test.
  DOTNET_TieredCompilation=1 dotnet artifacts/bin/Ddram.Tests/release/Ddram.Tests.dll -noLogo -noAutoReporters -result-xml "$report" "${filter[@]}"
  status=$?
  count() { grep -so "<test [^>]*result=\"$1\"" "$report" | wc -l; }
  passed=$((passed + $(count Pass))) failed=$((failed + $(count Fail))) skipped=$((skipped + $(count Skip)))
  # A crash of the runner, or of a fixture's clean-up, belongs to no test.
  if ((status != 0 && $(count Fail) == 0)); then
    failed=$((failed + 1))
  fi
}

run_python_tests() {
  local report=$PWD/artifacts/python-results.xml python status all bad left_out
  echo "== the Python package"
  if ! python=$(tools/pytorch.sh); then
    echo "Skipped: its tests need PyTorch. Install micromamba, or name an environment in DDRAM_PYTORCH."
    skipped=$((skipped + 1))
    return
  fi

  rm -f "$report"
  (cd python && "$python" -m pytest --quiet --junit-xml "$report" "${python_filter[@]}")
  status=$?
  all=$(grep -so '<testcase ' "$report" | wc -l)
  bad=$(grep -Eso '<(failure|error) ' "$report" | wc -l)
  left_out=$(grep -so '<skipped ' "$report" | wc -l)
  passed=$((passed + all - bad - left_out)) failed=$((failed + bad)) skipped=$((skipped + left_out))
  if ((status != 0 && bad == 0)); then
    failed=$((failed + 1))
  fi

  if $slow; then
    check tools/check-wheel.sh "$python"
  fi
}

# Starts a command in the background. Its output is held back until `check finish`.
start() {
  mkdir -p artifacts
  "$@" >artifacts/background.log 2>&1 &
  background=$!
}

finish() {
  wait "$background"
  local status=$?
  cat artifacts/background.log
  return $status
}

format_and_install() {
  dotnet tool restore || return
  nice dotnet csharpier check . || return
  # CSharpier owns the whitespace, and the build has run the analyzers.
  nice dotnet format style Ddram.sln --verify-no-changes --no-restore || return
  nice tools/check-install.sh
}

if ! command -v dotnet >/dev/null; then
  echo "The tests need the .NET 10 SDK." >&2
  exit 1
fi

trap stop_compiler EXIT
start dotnet build Ddram.sln -c Release
tools/install.sh "${programs[@]}" || echo "Going on without them."

check flake8 . --extend-exclude=artifacts,node_modules,python/build
check mypy tools benchmarks/baselines
check mypy python/ddram python/tests python/*.py benchmarks/*.py
check shellcheck .ci/run tools/*.sh examples/slurm/*.sh
if check finish "the build"; then
  # The two slow checks take the time in which the tests wait for their servers.
  start format_and_install
  run_tests
  run_python_tests
  check finish "the format and install checks"
fi

if [[ -n ${CI:-} ]] && ((skipped > 0)); then
  echo "Under CI a skip fails."
  failed=$((failed + skipped)) skipped=0
fi

echo "$passed passed, $failed failed, $skipped skipped"
((failed == 0))

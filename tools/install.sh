#!/usr/bin/env bash
# Installs what the tests and the local cluster need beside the .NET SDK, as far as it is missing.
# --no-pytorch leaves out the environment of the Python tests. Any other arguments are further programs to install.
# Debian's packages need root or sudo. What cannot be installed is named, and the exit code is then 1.
set -uo pipefail
cd "$(dirname "$0")/.." || exit

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

install_debian_packages() {
  command -v apt-get >/dev/null || return
  # While this policy is in place, apt starts no system service: the tests run private ones.
  local policy=/usr/sbin/policy-rc.d unit
  if [[ ! -e $policy ]]; then
    printf '#!/bin/sh\nexit 101\n' | as_root install -m 755 /dev/stdin "$policy" || return
    trap 'as_root rm -f /usr/sbin/policy-rc.d' EXIT
  fi

  as_root apt-get update -qq || return
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null || return

  # Nor shall the services that were just installed start with the next boot.
  [[ -d /run/systemd/system ]] || return 0
  for unit; do
    case $unit in
      rabbitmq-server) as_root systemctl disable --quiet rabbitmq-server epmd.socket epmd.service ;;
      prometheus) as_root systemctl disable --quiet prometheus ;;
    esac
  done
}

needs_pytorch=true
if [[ ${1:-} == --no-pytorch ]]; then
  needs_pytorch=false
  shift
fi

status=0
missing=()
tools/service.sh has rabbitmq || missing+=(rabbitmq-server)
command -v chromium >/dev/null || missing+=(chromium fonts-dejavu-core)
# Chromium brings SwiftShader, on which the tests run WebGPU through this loader.
compgen -G '/usr/lib/*/libvulkan.so.1' >/dev/null || missing+=(libvulkan1)
# Debian's mypy checks the package against the types of Debian's numpy.
/usr/bin/python3 -c 'import numpy' 2>/dev/null || missing+=(python3-numpy)
for program in prometheus shellcheck flake8 mypy npm curl "$@"; do
  command -v "$program" >/dev/null || missing+=("$program")
done

if ((${#missing[@]} > 0)); then
  echo "Installing ${missing[*]}"
  if ! (install_debian_packages "${missing[@]}"); then
    echo "Could not install ${missing[*]}: that takes Debian's apt-get, and root or sudo." >&2
    status=1
  fi
fi

if ! cmp -s package-lock.json node_modules/.installed-lock.json; then
  echo "Installing the npm packages of package.json"
  if npm ci --loglevel=error; then
    cp package-lock.json node_modules/.installed-lock.json
  else
    echo "Could not install the npm packages." >&2
    status=1
  fi
fi

if $needs_pytorch && ! tools/pytorch.sh install >/dev/null; then
  echo "Could not install PyTorch: that takes micromamba, or an environment of your own in DDRAM_PYTORCH." >&2
  status=1
fi

exit "$status"

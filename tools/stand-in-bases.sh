#!/usr/bin/env bash
# Makes a stand-in for each base image of docker/Dockerfile, so that buildah can build and run our images with no
# registry. Each is this machine's .NET and a shell. Set CONTAINERS_STORAGE_CONF to keep them out of your own images.
set -euo pipefail
cd "$(dirname "$0")/.."

dotnet_root=$(dirname "$(realpath "$(command -v dotnet)")")

# Copies programs or libraries into the root $1, with all the libraries that they load.
add_with_libraries() {
  local root=$1
  shift
  { printf '%s\n' "$@" && ldd "$@" | grep -o '/[^ :]*'; } | sort -u | xargs cp --parents --dereference -t "$root"
}

# Makes the image $1, with the folders of .NET that follow.
make_base() {
  local name=$1 container root
  shift
  container=$(buildah from scratch)
  root=$(buildah mount "$container")
  mkdir -p "$root"/{etc,root,usr/bin,usr/share}
  mkdir -m 1777 "$root/tmp"
  printf 'root:x:0:0::/root:/bin/sh\napp:x:1654:1654::/home/app:/bin/sh\n' >"$root/etc/passwd"

  # .NET loads OpenSSL and the old parts of glibc only once it runs, so ldd does not name them.
  mapfile -t loaded_late < <(/sbin/ldconfig -p | awk '/lib(ssl|z|dl|rt|pthread|stdc\+\+)\.so\.[0-9]/ { print $NF }')
  add_with_libraries "$root" /bin/sh /bin/chmod "${loaded_late[@]}"

  if (($# > 0)); then
    mkdir "$root/usr/share/dotnet"
    (cd "$dotnet_root" && cp -r dotnet "$@" "$root/usr/share/dotnet")
    ln -s /usr/share/dotnet/dotnet "$root/usr/bin/dotnet"
  fi

  # Packages come from the folder that the build mounts at /packages.
  buildah config --env PATH=/usr/bin:/bin --env DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1 "$container"
  if [[ $name == */sdk:* ]]; then
    buildah config --env NUGET_PACKAGES=/packages --env RestoreSources=/packages --env NuGetAudit=false "$container"
  fi

  buildah commit --quiet --rm --disable-compression "$container" "$name"
}

base_named() {
  awk -v part="$1" '$1 == "FROM" && index($2, part) { print $2 }' docker/Dockerfile
}

make_base "$(base_named /sdk:)" host shared sdk packs
make_base "$(base_named /aspnet:)" host shared
make_base "docker.io/$(base_named /cuda:)"

#!/usr/bin/env bash
# Unpacks Debian's 6.12 kernel into a cache for `npm run test:vm`, without installing it, and prints the folder.
set -euo pipefail

folder=${XDG_CACHE_HOME:-$HOME/.cache}/ktest/debian-kernel-6.12
if [[ ! -d $folder ]]; then
  meta=linux-image-6.12-$(dpkg --print-architecture)
  package=$(apt-cache depends "$meta" | awk '$1 == "Depends:" && !found++ { print $2 }') || true
  if [[ -z $package ]]; then
    echo "apt knows no $meta: run apt-get update on Debian 12, or set KTEST_VM_KERNEL to a kernel" >&2
    exit 1
  fi
  mkdir -p "${folder%/*}"
  work=$(mktemp -d "$folder.XXXXXX")
  trap 'rm -rf "$work"' EXIT
  chmod 755 "$work"
  (cd "$work" && apt-get download -qq "$package" && dpkg-deb -x ./*.deb root) >&2
  # Another run may have got there first.
  mv -T "$work/root" "$folder" || [[ -d $folder ]]
fi
echo "$folder"

#!/usr/bin/env bash
# Unpacks Debian's 6.12 kernel into a cache for `npm run test:vm`, without installing it, and prints the folder.
# An argument names another architecture than this machine's, as Debian does.
set -euo pipefail

arch=${1:-$(dpkg --print-architecture)}
folder=${XDG_CACHE_HOME:-$HOME/.cache}/ktest/debian-kernel-6.12${1:+-$1}
if [[ ! -d $folder ]]; then
  mkdir -p "${folder%/*}"
  work=$(mktemp -d "$folder.XXXXXX")
  trap 'rm -rf "$work"' EXIT
  chmod 755 "$work"
  apt=(-c "$(realpath "$(dirname "$0")/private-apt.conf")" -o "APT::Architecture=$arch" -o "Dir::State=$work"
    -o "Dir::Cache=$work" -o Dir::State::status=/dev/null)
  apt-get "${apt[@]}" -qq update >&2
  meta=linux-image-6.12-$arch
  package=$(apt-cache "${apt[@]}" depends "$meta" | awk '$1 == "Depends:" && !found++ { print $2 }') || true
  if [[ -z $package ]]; then
    echo "apt knows no $meta: use Debian 12, or set KTEST_VM_KERNEL to a kernel" >&2
    exit 1
  fi
  (cd "$work" && apt-get "${apt[@]}" -qq download "$package" && dpkg-deb -x ./*.deb root) >&2
  # Another run may have got there first.
  mv -T "$work/root" "$folder" || [[ -d $folder ]]
fi
echo "$folder"

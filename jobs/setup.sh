#!/usr/bin/env bash
# Installs the Debian packages that are missing from the named sections of packages.txt. It ends
# with code 3 where it cannot: on another system, or without root.
#
#   jobs/setup.sh build [test] [ci]
set -euo pipefail
list="$(dirname "${BASH_SOURCE[0]}")/packages.txt"

mapfile -t wanted < <(for section in "$@"; do
  awk -v want="[$section]" '/^\[/ { on = $0 == want; next } on && NF && !/^#/' "$list"
done)

command -v dpkg-query >/dev/null && command -v apt-get >/dev/null || exit 3

# A line may name alternatives, as releases of Debian differ: the first that exists is taken.
is_installed() {
  for package in $1; do
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" != installed ] || return 0
  done
  return 1
}
missing=()
for line in "${wanted[@]}"; do is_installed "$line" || missing+=("$line"); done
[ ${#missing[@]} -gt 0 ] || exit 0

as_root=()
if [ "$(id -u)" -ne 0 ]; then
  # Ask for a password only where conda offers no way without one.
  ask=(-v)
  if command -v micromamba mamba conda >/dev/null; then ask=(-n true); fi
  if ! command -v sudo >/dev/null || ! sudo "${ask[@]}" 2>/dev/null; then
    echo "These Debian packages are missing, and need root: ${missing[*]%% *}" >&2
    exit 3
  fi
  as_root=(sudo)
fi
"${as_root[@]}" apt-get update -qq
packages=()
for line in "${missing[@]}"; do
  for package in $line; do
    if [ -n "$(apt-cache madison "$package")" ]; then break; fi
  done
  packages+=("$package")
done
echo "Installing ${packages[*]}"
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
  apt-get install -y -qq --no-install-recommends "${packages[@]}"

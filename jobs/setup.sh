#!/usr/bin/env bash
# Installs the packages that are missing from the named sections of packages.txt.
#
#   jobs/setup.sh build [test] [ci]
set -euo pipefail
list="$(dirname "${BASH_SOURCE[0]}")/packages.txt"

mapfile -t wanted < <(for section in "$@"; do
  awk -v want="[$section]" '/^\[/ { on = $0 == want; next } on && NF && !/^#/' "$list"
done)

if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
  echo "This is not Debian or Ubuntu, so nothing is installed. ombros needs what these" >&2
  echo "Debian packages hold (docs/install.md has more):" >&2
  printf '%s\n' "${wanted[*]}" | fold -s -w 90 | sed 's/^/  /' >&2
  exit 0
fi

missing=()
for package in "${wanted[@]}"; do
  state=$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null || true)
  [ "$state" = installed ] || missing+=("$package")
done
[ ${#missing[@]} -gt 0 ] || exit 0

as_root=()
if [ "$(id -u)" -ne 0 ]; then
  if ! command -v sudo >/dev/null; then
    echo "Packages are missing, and there is no sudo. Ask an administrator to run:" >&2
    echo "  apt-get install ${missing[*]}" >&2
    exit 1
  fi
  as_root=(sudo)
fi
echo "Installing ${missing[*]}"
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
  apt-get install -y -qq --no-install-recommends "${missing[@]}"

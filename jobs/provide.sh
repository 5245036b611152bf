# shellcheck shell=bash
# To be sourced from the root of the checkout. `provide build [test]` makes sure of the tools and
# libraries: Debian's where they can be installed, and else those of environment.yml, in
# build/conda. OMBROS_CONDA=1 takes conda's in any case.

use_conda() {
  local prefix=$PWD/build/conda tool
  for tool in micromamba mamba conda ''; do
    if [ -z "$tool" ] || command -v "$tool" >/dev/null; then break; fi
  done
  if [ -z "$tool" ]; then
    echo "Nothing was installed: that needs root on Debian, or else micromamba, mamba or conda." >&2
    echo "Going on with what this system has; docs/install.md lists what ombros needs." >&2
    return
  fi
  if ! cmp -s environment.yml "$prefix/environment.yml"; then
    echo "Making the conda environment $prefix"
    # What CMake has found elsewhere must not mix with it.
    rm -rf "$prefix" build/{release,debug,wheel}/{CMakeCache.txt,CMakeFiles}
    "$tool" env create --quiet --yes --prefix "$prefix" --file environment.yml
    cp environment.yml "$prefix/"
  fi
  # Its activation names the data of PROJ and GDAL.
  export CONDA_PREFIX=$prefix PATH=$prefix/bin:$PATH
  set +eu
  for script in "$prefix"/etc/conda/activate.d/*.sh; do
    # shellcheck disable=SC1090
    . "$script" >/dev/null
  done
  set -eu
}

provide() {
  local status=3
  # A build stays with the libraries that it began with.
  if [ -z "${OMBROS_CONDA:-}" ] && [ ! -d build/conda ]; then
    jobs/setup.sh "$@" && status=0 || status=$?
  fi
  if [ "$status" -eq 3 ]; then use_conda; else return "$status"; fi
}

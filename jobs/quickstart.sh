#!/usr/bin/env bash
# Installs what is missing, builds ombros, and runs an example on two ranks.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

source jobs/provide.sh
provide build
jobs/build.sh ombros

# Both ranks are on this machine, so they need no network, and one core will do.
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo
export OMPI_MCA_plm=isolated OMPI_MCA_rmaps_base_oversubscribe=1
export PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe  # the same for Open MPI 5
if [ "$(id -u)" -eq 0 ]; then
  export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
fi

ombros=build/release/bin/ombros
store=build/example/ensemble.nc
mkdir -p "$(dirname "$store")"
echo
mpirun -n 2 --bind-to none "$ombros" run configs/ds-series.yaml --output "$store" --overwrite
echo
"$ombros" report "$store" --output build/example/report.html
echo
echo "To use ombros on your own record:"
if [ -d build/conda ]; then echo "  conda activate $PWD/build/conda    # or micromamba, or mamba"; fi
echo "  export PATH=\"$PWD/build/release/bin:\$PATH\""
echo "  ombros init ds-series > run.yaml    # then name your file in it"
echo "  ombros run run.yaml"

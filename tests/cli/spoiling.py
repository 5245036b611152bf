"""Copies of stores with other values, to see what the report makes of them."""

import shutil

import netCDF4


def spoiled(ombros, store, spoil, variable="precipitation"):
    copy = shutil.copy(store, ombros.folder / "spoiled.nc")
    with netCDF4.Dataset(copy, "a") as file:
        file.set_auto_mask(False)
        file.delncattr("ombros_checksums")
        file[variable][:] = spoil(file[variable][:])
    return copy

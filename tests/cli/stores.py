"""Reading and comparing stores with netCDF4, which knows nothing of ombros."""

import netCDF4
import numpy as np


def contents(store):
    """Every variable of a store, by its path."""
    found = {}

    def walk(group):
        group.set_auto_mask(False)
        for name, variable in group.variables.items():
            found[f"{group.path}/{name}".lstrip("/")] = np.asarray(variable[...])
        for child in group.groups.values():
            walk(child)

    with netCDF4.Dataset(store) as root:
        walk(root)
        found["warnings"] = np.array(getattr(root, "warnings", ""))
    return found


def assert_same(store, expected):
    """Bit for bit; `expected` is what `contents` gave."""
    found = contents(store)
    assert found.keys() == expected.keys()
    for name, values in expected.items():
        if values.dtype == object:
            assert found[name].tolist() == values.tolist(), name
        else:
            assert found[name].tobytes() == values.tobytes(), name

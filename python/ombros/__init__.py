"""Ensembles of synthetic rainfall for flood, drought and drainage studies.

    rain = ombros.read("gauge.csv")
    ensemble = ombros.run("ds-series", inputs={"rain": rain}, realizations=100)
    ensemble.precipitation    # a lazy xarray.DataArray
    ensemble.report()         # shows itself in a notebook

The package drives the `ombros` program, so the values are the command's, bit for bit.
`help(ombros.run)` lists the methods with their inputs and options.
"""

from ombros._ensemble import Ensemble, export, open, report
from ombros._errors import InputError, OmbrosWarning, ProgramError, Stopped
from ombros._methods import Method, add_methods_to_help, methods
from ombros._program import VERSION as __version__
from ombros._read import read
from ombros._report import Report
from ombros._run import Check, check, run

__all__ = [
    "Check",
    "Ensemble",
    "InputError",
    "Method",
    "OmbrosWarning",
    "ProgramError",
    "Report",
    "Stopped",
    "__version__",
    "check",
    "export",
    "methods",
    "open",
    "read",
    "report",
    "run",
]

add_methods_to_help(run)

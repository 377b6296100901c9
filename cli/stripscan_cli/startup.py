"""Loading the numerical libraries quickly, for a command that reads one recording and ends."""

import gc
import sys
from importlib.util import LazyLoader, find_spec, module_from_spec

ALLOCATIONS_PER_COLLECTION = 100_000
# SciPy copies every name in NumPy, which would load these and, with them, unittest and more.
UNUSED_PARTS_OF_NUMPY = ("f2py", "testing")


def start_quickly() -> None:
    """Garbage is then collected seldom, so this is not for work that makes much of it, such as drawing a report."""
    gc.set_threshold(ALLOCATIONS_PER_COLLECTION)
    import numpy

    for part in UNUSED_PARTS_OF_NUMPY:
        name = f"numpy.{part}"
        if name not in sys.modules and (spec := find_spec(name)) and spec.loader:
            spec.loader = LazyLoader(spec.loader)
            sys.modules[name] = module = module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, part, module)

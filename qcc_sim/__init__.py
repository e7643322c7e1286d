"""Quantum cyclic codes under burst noise, after Fan and Hsieh.

The public names are listed in `__init__.pyi`. Each loads on first use, which keeps numba,
matplotlib and Qiskit out of `import qcc_sim`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

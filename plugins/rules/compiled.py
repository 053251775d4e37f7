"""The two kinds of kernel that rules and evaluators are made of. Neither makes arrays, so both compile quickly."""

from typing import Any

import numpy as np

from voltwing.kernels import kernel

compiled = kernel(allocates=False)
inline = kernel(allocates=False, forceinline=True)
"""Only for tiny functions, as each caller compiles its own copy."""

unsigned: Any = np.uint32
"""An index that is cast to this is spared the test for a negative one, which counts in the innermost loops."""
signed: Any = np.int64

Record = Any
"""One element of an array of records."""

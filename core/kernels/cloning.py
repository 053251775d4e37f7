"""A second draft's memory, without the work of making one."""

import copy
from typing import TypeVar

import numpy as np

from ..compiling import Struct

Part = TypeVar("Part", bound=Struct)


def clone(struct: Part) -> Part:
    """A struct that can be changed without changing the given one; the two share what is read-only."""
    twin = copy.copy(struct)
    for name, part in list(vars(struct).items()):
        if isinstance(part, Struct) and not part.is_shared:
            setattr(twin, name, clone(part))
        elif isinstance(part, np.ndarray) and part.flags.writeable:
            fresh = np.empty_like(part)
            if name not in struct.scratch:
                np.copyto(fresh.view(np.uint8), part.view(np.uint8))  # records would be copied field by field
            setattr(twin, name, fresh)
    return twin

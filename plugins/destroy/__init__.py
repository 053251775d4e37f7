"""Destroy operators."""

import voltwing as vw


@vw.hookimpl
def voltwing_destroy_operators() -> "list[vw.Destroy]":
    from .cluster import cluster
    from .random import random
    from .same_time import same_time
    from .string import string
    from .string_and_sortie import string_and_sortie
    from .whole_tour import whole_tour
    from .worst import worst

    return [cluster, random, same_time, string, string_and_sortie, whole_tour, worst]

"""Destroy operators."""

import voltwing as vw


@vw.hookimpl
def voltwing_destroy_operators() -> "list[vw.Destroy]":
    from .cluster import cluster
    from .random import random
    from .string import string
    from .worst import worst

    return [cluster, random, string, worst]

"""Variants: the problems of the papers, and their baselines."""

import voltwing as vw


@vw.hookimpl
def voltwing_variants() -> "list[vw.Variant]":
    from . import evdrp, evrp, evtsp, evtspd, evtspd_ff, evtspd_pl, evtspd_pp, fstsp, phevtspd, tspd, vrpd

    modules = evdrp, evrp, evtsp, evtspd, evtspd_ff, evtspd_pl, evtspd_pp, fstsp, phevtspd, tspd, vrpd
    return [module.VARIANT for module in modules]

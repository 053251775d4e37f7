"""Side constraints."""

import voltwing as vw


@vw.hookimpl
def voltwing_constraints() -> "list[type[vw.Constraint]]":
    from .drone_battery import DroneBattery
    from .drone_wait import DroneWait
    from .free_order import FreeOrder
    from .hover import Hover
    from .launch_retrieve import LaunchRetrieve
    from .load_energy import LoadEnergy
    from .loops import Loops
    from .max_leg import MaxLeg
    from .max_sorties import MaxSorties
    from .precedence import Precedence
    from .station_rendezvous import StationRendezvous
    from .traffic import Traffic
    from .volume import Volume
    from .weight_range import WeightRange

    return [
        DroneBattery,
        DroneWait,
        FreeOrder,
        Hover,
        LaunchRetrieve,
        LoadEnergy,
        Loops,
        MaxLeg,
        MaxSorties,
        Precedence,
        StationRendezvous,
        Traffic,
        Volume,
        WeightRange,
    ]


@vw.hookimpl
def voltwing_node_fields() -> "list[vw.NodeField]":
    from .volume import VOLUME

    return [VOLUME]

"""The records that describe a tour as tasks."""

import numpy as np

WHAT_PAYS, ALL_IT_CAN, WHAT_IS_FREE = range(3)
"""A station's handover: how much of its charge the station before takes over."""
AT_START = -2
AT_END = -3
"""Stand for the tour's first and last stop, whichever depots those are."""

TRACKED_MEASURES = 3
"""Estimates know so many measures of the cargo. Any others are only checked."""

SLOT = np.dtype(
    [
        ("node", np.int32),
        ("is_flown", np.bool_),
        ("is_loop", np.bool_),
        ("is_forced", np.bool_),  # an operator chose its place, which did not suit it
        ("handover", np.int8),  # of a station
        ("launch", np.int32),  # the nodes of its sortie, which outlast changes elsewhere
        ("land", np.int32),
        ("launch_place", np.int32),  # and their places, as last listed
        ("land_place", np.int32),
        ("rank", np.float32),  # a stop's tasks are sorted by rank: this is that of the service or the launch,
        ("land_rank", np.float32),  # and this that of the retrieve
    ],
    align=True,
)
"""One place of a draft's order."""

TASK = np.dtype(
    [
        # What it is, from `listing`.
        ("verb", np.int8),
        ("handover", np.int8),
        ("is_loop", np.bool_),
        ("is_reload", np.bool_),
        ("is_charge", np.bool_),
        ("is_misplaced", np.bool_),  # whether it breaks a rule whatever its time
        ("is_faulty", np.bool_),
        ("breaks", np.int32),  # a bit for each of the truck's breaks that is taken on this drive, or at this stop
        ("node", np.int32),  # whom it serves or flies to, or where it drives
        ("stop", np.int32),  # the truck's node once it is done; NONE at the end of an open tour
        ("place", np.int32),  # that stop's place in the order
        ("partner", np.int32),  # the other task of its sortie
        ("delays", np.int32),  # how often a launch has been put off
        ("aloft", np.int32),  # drones away once it is done
        ("passed", np.int32),  # customers that the truck has served by then
        ("station", np.int32),  # the last task that charged, or 0
        ("over_by", np.int32),
        ("rank", np.float64),
        ("minutes", np.float64),  # without waiting; for a charge, the least that will do
        ("rest_min", np.float64),  # the part of them that is breaks
        ("kwh", np.float64),
        ("km", np.float64),
        ("plain_min", np.float64),  # of a drive, before the further rules have changed it
        ("plain_kwh", np.float64),
        ("flight", np.float64),
        ("most_aloft", np.float64),  # from the end of this launch to the start of its retrieve
        (
            "aboard",
            np.float64,
            (TRACKED_MEASURES,),
        ),  # of the cargo, from `loading`; a launch counts once the truck leaves
        # When it happens, from `timing`.
        ("not_before", np.float64),  # a launch is put off until then; a depot's parcels are ready then
        ("target", np.float64),  # the level to charge to
        ("charge_kwh", np.float64),
        ("done", np.float64),
        ("back", np.float64),  # when the drone of this launch reaches its landing stop
        ("late", np.float64),  # by how much it misses its window; the clock is then set back by that
        ("warp", np.float64),  # by how much the truck's clock has been set back so far
        ("load", np.float64),  # delivered or launched so far
        ("level", np.float64),
        ("need", np.float64),  # energy from here to the next station or the end
        ("spare", np.float64),  # what would be left there, had the last station filled the battery
        ("busy", np.float64),  # the sum of the minutes so far
        ("unhindered", np.float64),  # `done` and `back` if there had been no waiting since the last station
        ("unhindered_back", np.float64),
        ("room", np.float64),  # how much longer the last station may take without breaking a rule up to here
        ("early", np.float64),  # `done` and `back` without the charging and delays that are optional
        ("early_back", np.float64),
        ("not_done_before", np.float64),  # however early it starts, for its breaks' windows and its parcels
        # From `ruling`. Estimates take a drive's `pace` and `thirst` as the factors on the time and energy of a detour.
        ("rule_cost", np.float64),
        ("rule_excess", np.float64),
        ("pace", np.float32),
        ("thirst", np.float32),
        ("early_min", np.float64),  # a drive's minutes when the tour starts as early as it may,
        ("early_excess_min", np.float64),  # and by how much that is more than it takes
        # From `starts`: the minutes from the tour's start to `done` and `back`, if nobody ever had to wait.
        ("since", np.float64),
        ("since_back", np.float64),
        # What room it leaves, from `slack`.
        ("latest", np.float64),  # the latest start that breaks no window or shift
        ("tail", np.float64),  # the longest path from its start to the tour's end, without waiting for windows
        ("earliest_end", np.float64),  # the earliest end that the windows from here on allow
        ("over", np.float64),  # the earliest end that the drones away during a drive allow; `over_by` sets it,
        ("over_without", np.float64),  # and this is left without that one
        ("stretch", np.float64),  # by how much a drive may grow before one of those drones is away too long
        # From `dues`: a later start costs `late_price` a minute, and after `due` costs `due_price` a minute more.
        ("late_price", np.float32),
        ("due", np.float32),
        ("due_price", np.float32),
    ],
    align=True,
)

SUMMARY = np.dtype(
    [
        ("count", np.int64),  # of tasks
        ("kind", np.int64),  # of truck: an index into `problem.vehicles`
        ("customers", np.int64),
        ("is_required", np.int64),
        ("is_driven", np.int64),  # whether it is part of the plan: it serves someone, or is required
        ("sorties", np.int64),
        ("stations", np.int64),  # and reloads
        ("reloads", np.int64),
        ("overloaded", np.int64),  # the first task at which the cargo is too much, or a parcel is lacking; or NONE
        ("faults", np.int64),  # broken rules that a further station cannot mend
        ("stranded", np.int64),  # the first charge (or the start) that cannot last, or drive without a road; or NONE
        ("breach", np.int64),  # the first task that breaks a rule which a station may relieve; or NONE
        ("is_stale", np.int64),  # whether the order has changed since all this was worked out
        ("km", np.float64),
        ("floating_breaks", np.int64),  # a bit for each break that is taken on a drive, and not at a stop
        ("uses_waiting", np.int64),  # whether a charge has been lengthened, or a launch put off, to fill a wait
        ("start", np.float64),
        ("duration", np.float64),
        ("late", np.float64),  # the minutes by which its tasks are late in all
        ("rule_excess", np.float64),  # the most by which a task breaks the further rules
        ("waiting", np.float64),  # how long it would wait, had it started as early as it may,
        ("start_room", np.float64),  # and how much later than that it could start within the same windows
        ("least_end", np.float64),  # its end as the tails give it, which changes are measured against
        ("work", np.float64),  # the price of its duration without the waiting for windows
        ("excess", np.float64),  # its lateness, overload and breaches, in what they are fined by
        ("fixed", np.float64),  # the price of the tour as such
        ("gross", np.float64),  # what the objective pays for the tour
        ("cost", np.float64),  # the same, but 0 unless it is driven
        ("min_per_kwh", np.float64),  # what its charging takes, and costs, for each kWh
        ("price_per_kwh", np.float64),
    ]
)
"""A tour in sum."""

OPTION = np.dtype(
    [
        ("cost", np.float64),  # the estimate, with the bias
        ("bias", np.float64),  # what steers the choice but is no part of the draft's value
        ("rank", np.float64),
        ("land_rank", np.float64),
        ("tour", np.int32),
        ("kind", np.int32),
        ("place", np.int32),
        ("launch", np.int32),  # NONE if the truck serves the customer
        ("land", np.int32),
        ("is_loop", np.int32),
        ("takes_launch", np.int32),  # the flown customer whose launch, or landing, moves to the new stop; or NONE
        ("takes_landing", np.int32),
        ("reload", np.int32),  # the depot of a reload that comes with the customer, or NONE;
        ("reloads_first", np.int32),  # and whether that is before the customer, or after
        ("edition", np.int64),  # of the draft, when it was found
    ]
)
"""One way to insert a customer."""

ROOM = np.dtype(
    [
        # By how much the cargo would be too much: as the tour is, with a reload before the customer, or with one after.
        ("excess", np.float64),
        ("excess_reloading_first", np.float64),
        ("excess_reloading_after", np.float64),
        ("held_min", np.float64),  # how much later the truck gets here for the parcel's sake; infinite if not aboard
        ("late", np.float64),  # and how late that wait makes the tour
        ("peak_ahead", np.float64),  # of one measure, until the trip's end
        ("to_deliver", np.float64),  # what is yet to leave the truck on this trip, and could be loaded at any depot
    ]
)
"""Whether one more customer's cargo fits after a task."""

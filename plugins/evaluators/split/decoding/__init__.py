"""The decoder: the best sorties, stations and charges for one order of customers.

It is a shortest-path pass over states (gap, place): so many customers of the order are served, and the truck stands,
drone aboard, at the last of them or at a station. `arcs` lists the ways from state to state and bounds what remains,
`labels` holds the (time, level) trade-offs, `stations` charges them, `travel` moves them and `passes` drives it all.
"""

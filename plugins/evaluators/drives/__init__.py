"""The evaluator of trucks without drones, which is several times as quick as `sorties`.

Only a tour's customers are searched. `tours` keeps their prices and the labels of the clock, and `placing` finds
insertions from those in constant time each. The stations follow from the customers: `charging` finds the best ones by
`labels`, and `stations` remembers what they cost and shows them in the order. `cargo` follows pickups and collected
parcels, `pairs` inserts those with their suppliers, and `judging` mends and adds up.
"""

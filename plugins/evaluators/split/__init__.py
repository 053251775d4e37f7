"""The evaluator of the papers' model: each tour is an order, and a split of it says where the drone flies.

`split` keeps the value of an order with the battery left out, `insertion` prices a change and `placing` finds the
cheapest. `judging` brings in the battery and the clock: by a `walking` of the split's sorties, by `inheriting` those of
the current draft, and by `decoding` the order afresh as far as its `credit` goes.
"""

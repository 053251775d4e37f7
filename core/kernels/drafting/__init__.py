"""The working draft of a plan: each tour is an order, and a split of it says where the drone flies.

`split` keeps the battery-blind value of an order, `editing` changes orders, `insertion` prices a change and
`placing` finds the cheapest, and `judging` brings in the battery and keeps or undoes a candidate.
"""

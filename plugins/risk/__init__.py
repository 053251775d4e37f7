"""Uncertain days: how often a plan holds, and finding one that holds often enough.

`simulation` writes each tour down as a `script`, has `playing` act it out on many days, and sums those up in `figures`.
`seeking` searches under the `guard`, a rule that estimates a tour's risk, and sets its allowance by simulating.
"""

"""What the published heuristics share: one form of a plan, and the edits, insertions and models that work on it."""

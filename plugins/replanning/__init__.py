"""Planning again during the day: a problem, its plan and a time become another problem, which any solver may take."""

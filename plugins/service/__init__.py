"""The HTTP service: VROOM's protocol, jobs and the page."""

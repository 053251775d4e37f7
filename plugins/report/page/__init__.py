"""The report: one HTML page that needs no network. Text is written here; the scripts beside this file draw."""

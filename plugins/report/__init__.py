"""What people read: the terminal summary, the HTML report, plots, the drivers' files and the diagnosis."""

import voltwing as vw


@vw.hookimpl
def voltwing_writers() -> "list[vw.Writer]":
    from .geojson import geojson, geojson_objections
    from .gpx import gpx, gpx_objections
    from .page.document import html_report
    from .spreadsheet import driver_csv

    return [
        vw.Writer("html", (".html", ".htm"), html_report),
        vw.Writer("geojson", (".geojson",), geojson, objections=geojson_objections),
        vw.Writer("csv", (".csv",), driver_csv),
        vw.Writer("xlsx", (".xlsx",), _workbook),
        vw.Writer("gpx", (".gpx",), gpx, objections=gpx_objections),
    ]


def _workbook(problem: "vw.Problem", plan: "vw.Plan") -> bytes:
    """A workbook with a summary, a sheet for each van and a loading list."""
    from .workbook import workbook  # openpyxl is slow to import, and other outputs should not wait for it

    return workbook(problem, plan)

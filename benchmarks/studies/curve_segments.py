"""How much a closer fit to the charging curve saves: 1, 2, 4 and 6 segments."""

from study import compare, generated, parse_options, stop_lists

SETTINGS = {f"segments={count}": {"segments": count} for count in (1, 2, 4, 6)}

if __name__ == "__main__":
    options = parse_options(__doc__)
    for customers, stations in (10, 5), (20, 10):
        sources = generated(10, customers, stations=stations)
        title = f"Segments, {customers} customers"
        compare(options, title, sources, SETTINGS, variant="phevtspd", iterations=200 * customers, seeds=2)
    for name, sources in stop_lists(options):
        compare(options, f"Segments, {name}", sources, SETTINGS, variant="phevtspd", iterations=6000, seeds=3)

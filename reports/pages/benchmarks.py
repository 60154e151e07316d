"""Speed beside the rivals, from a dated result file."""

from __future__ import annotations

from reports.site import Data, Finding, Site

_PAGE, _TITLE = "benchmarks.html", "Speed"


def write(site: Site, results: Data | None) -> Finding:
    if results is None:
        site.page(_PAGE, _TITLE, "not-run.html", command="nox -s bench")
        return Finding(_PAGE, "Speed was not measured", "No result is recorded.")
    rows = results["rows"]
    site.page(_PAGE, _TITLE, results=results, table=site.table("benchmarks", _TITLE, rows))
    targets = [row["met"] for row in rows if row["met"] is not None]
    return Finding(
        _PAGE,
        f"{sum(targets)} of {len(targets)} speed targets are met",
        f"Measured on {results['date']}, each job beside its yardstick in one run. The page has "
        f"all {len(rows)} comparisons, whether exactrisk is the faster or the slower.",
    )

"""Other people's software on a shared set of cases, from a dated result file."""

from __future__ import annotations

from collections import Counter

from reports.site import Data, Finding, Site

_PAGE, _TITLE = "peers.html", "Other software"


def write(site: Site, results: Data | None) -> Finding:
    if results is None:
        site.page(_PAGE, _TITLE, "not-run.html", command="nox -s peers")
        return Finding(_PAGE, "Other software was not audited", "No result is recorded.")
    rows, level = results["rows"], f"{100 * results['level']:g}%"
    cases = [
        (case, [row for row in rows if row["case"] == case["id"]]) for case in results["cases"]
    ]
    tallies = {
        peer["name"]: Counter(row["outcome"] for row in rows if row["peer"] == peer["name"])
        for peer in results["peers"]
    }
    lattices = results["discretisation"]
    site.page(
        _PAGE,
        _TITLE,
        results=results,
        level=level,
        cases=[(case, runs) for case, runs in cases if runs],
        tallies=tallies,
        every_run=site.table("peers", "Every run", rows),
        tables=[site.table("discretisation", "Discretisation, against actuar", lattices)]
        if lattices
        else [],
    )
    outcomes = Counter(row["outcome"] for row in rows)
    silent = sum(row["outcome"] == "wrong" and not row["warnings"] for row in rows)
    ran = [peer["name"] for peer in results["peers"] if peer["status"] == "run"]
    absent = [peer["name"] for peer in results["peers"] if peer["status"] != "run"]
    return Finding(
        _PAGE,
        f"{outcomes['wrong']} of {len(rows)} runs of other software are wrong, "
        f"{silent} of them with no warning",
        f"On {results['date']}, {', '.join(ran) or 'nothing'} ran on the same cases, hard ones "
        f"among them. {outcomes['sound']} runs were sound at every point, {outcomes['sound body']} "
        f"were sound but for the far tails, and {outcomes['refused']} stopped with an error."
        + (f" Not run: {', '.join(absent)}." if absent else ""),
    )

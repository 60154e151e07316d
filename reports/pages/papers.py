"""One page for each paper: what it prints, beside what is recomputed."""

from __future__ import annotations

from collections import Counter

from reports.site import Data, Finding, Site, slug


def write(site: Site, evidence: Data) -> Finding:
    listed = []
    for paper in evidence["papers"]:
        name = f"paper-{slug(paper['id'])}.html"
        tables = site.tables(paper["id"], paper["tables"])
        tally = _tally([paper])
        site.page(name, paper["title"], "paper.html", paper=paper, tables=tables, tally=tally)
        listed.append((paper, name, tally))
    site.page("papers.html", "The papers", papers=listed)
    total = _tally(evidence["papers"])
    return Finding(
        "papers.html",
        f"{total['agrees']} of {total.total()} published figures are reproduced",
        f"The recursions come from {len(listed)} papers. Their printed results are recomputed, and "
        "every difference is shown with its kind. Misprinted formulas are run as printed.",
        [(paper["title"], name, paper["summary"]) for paper, name, _ in listed],
    )


def _tally(papers: list[Data]) -> Counter[str]:
    # The table of effort tests remarks, each of them twice; it holds no printed figure.
    tables = (table for paper in papers for table in paper["tables"] if table["id"] != "effort")
    rows = (row for table in tables for row in table["rows"])
    return Counter(row["status"] for row in rows if "status" in row and "printed" in row)

"""The first page: the findings, then every claim and whether it holds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime

from reports.site import Data, Finding, Site


def write(site: Site, findings: Sequence[Finding], parts: Mapping[str, Data | None]) -> None:
    claims = [
        {"result": "holds" if claim["holds"] else "FAILS", "part": part, "claim": claim["claim"]}
        for part, data in parts.items()
        for claim in (data or {}).get("claims", [])
    ]
    site.page(
        "index.html",
        "Can aggregate-claims numbers be trusted?",
        findings=findings,
        claims=site.table("claims", "Every claim", claims),
        failed=[claim for claim in claims if claim["result"] != "holds"],
        today=datetime.now(UTC).date().isoformat(),
    )

from captures.record.case import Case, Link, Router
from captures.record.steps import wait

CASE = Case(
    about="b runs level 1 alone, and c level 2 alone.",
    protocol="isis",
    routers=[Router("a"), Router("b", level="level-1"), Router("c", level="level-2-only")],
    links=[Link(*ends, config=("no isis hello padding",)) for ends in ("ab", "bc", "ca")],
    steps=[wait(45)],
    findings={"level-mismatch": ["b", "c"]},
)

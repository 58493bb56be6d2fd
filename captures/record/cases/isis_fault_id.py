from captures.record.case import Case, Link, Router
from captures.record.steps import wait

CASE = Case(
    about="b and its neighbour c have the same system ID.",
    protocol="isis",
    routers=[Router("a", level="level-2-only"), Router("b", level="level-2-only"),
             Router("c", level="level-2-only", id="0000.0000.0002")],
    links=[Link(*ends, config=("no isis hello padding",)) for ends in ("ab", "bc")],
    steps=[wait(45)],
    findings={"duplicate-router-id": ["b"]},
)

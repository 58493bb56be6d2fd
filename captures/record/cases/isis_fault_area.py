from captures.record.case import Case, Link, Router
from captures.record.steps import wait

CASE = Case(
    about="b and c run level 1 alone, in different areas.",
    protocol="isis",
    routers=[Router("a", level="level-1"), Router("b", level="level-1"),
             Router("c", level="level-1", isis_area="49.0002")],
    links=[Link(*ends, config=("no isis hello padding",)) for ends in ("ab", "bc")],
    steps=[wait(45)],
    findings={"area-mismatch": ["b", "c"]},
)

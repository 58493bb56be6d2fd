from captures.record.case import Case, Link, Router
from captures.record.steps import deafen, wait

CASE = Case(
    about="Nothing that b sends reaches c.",
    protocol="isis",
    routers=[Router(name, level="level-2-only") for name in "abc"],
    links=[Link(*ends, config=("no isis hello padding",)) for ends in ("ab", "bc", "ca")],
    steps=[deafen("b-c", "c"), wait(45)],
    findings={"one-way-link": ["b", "c"]},
)

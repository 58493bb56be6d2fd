from captures.record.case import Case, Link, Router
from captures.record.steps import wait

CASE = Case(
    about="b pads its hellos to an MTU of 1500, and c can receive only 1400 bytes.",
    protocol="isis",
    routers=[Router(name, level="level-2-only", config=("lsp-mtu 1300",)) for name in "abc"],
    links=[Link("a", "b", config=("no isis hello padding",)), Link("b", "c", at={"c": {"mtu": 1400}})],
    steps=[wait(45)],
    findings={"mtu-mismatch": ["b", "c"]},
)

from captures.record.case import Case, Link, routers
from captures.record.steps import wait

CASE = Case(
    about="A triangle. b and c have different cleartext passwords.",
    protocol="ospfv2",
    routers=routers(frr="a c", bird="b"),
    links=[Link("a", "b"), Link("b", "c", auth="text", at={"b": {"key": "hunter2"}}), Link("c", "a")],
    steps=[wait(35)],
    findings={"auth-mismatch": ["b", "c"]},
)

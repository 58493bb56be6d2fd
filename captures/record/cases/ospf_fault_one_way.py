from captures.record.case import Case, Link, routers
from captures.record.steps import deafen, wait

CASE = Case(
    about="A triangle. After a healthy start, b no longer receives what c sends it; the tap still does.",
    protocol="ospfv2",
    routers=routers(frr="a b", bird="c"),
    links=[Link("a", "b"), Link("b", "c"), Link("c", "a")],
    steps=[wait(20), deafen("b-c", "b"), wait(30)],
    findings={"one-way-link": ["b", "c"]},
    router_captures=True,
)

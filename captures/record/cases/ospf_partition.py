from captures.record.case import Case, Link, routers
from captures.record.steps import cut, wait

CASE = Case(
    about="A line of four, whose middle link fails and stays down.",
    protocol="ospfv2",
    routers=routers(frr="a b d", bird="c"),
    links=[Link("a", "b"), Link("b", "c"), Link("c", "d")],
    steps=[wait(20), cut("b-c"), wait(35)],
    findings={"partition": ["b", "c"]},
)

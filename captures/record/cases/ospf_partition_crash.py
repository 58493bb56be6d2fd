from captures.record.case import Case, Link, routers
from captures.record.steps import crash, wait

CASE = Case(
    about="A line of five, whose middle router crashes.",
    protocol="ospfv2",
    routers=routers(frr="a c d", bird="b e"),
    links=[Link("a", "b"), Link("b", "c"), Link("c", "d"), Link("d", "e")],
    steps=[wait(18), crash("c"), wait(25)],
    findings={"partition": ["b", "c", "d"]},
)

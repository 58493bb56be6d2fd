from captures.record.case import Case, Link, routers
from captures.record.steps import deafen, wait

CASE = Case(
    about="A line. The link-state requests of c never reach b, so c stays in Loading.",
    protocol="ospfv2",
    routers=routers(frr="a b", bird="c"),
    links=[Link("a", "b"), Link("b", "c")],
    steps=[deafen("b-c", "b", ospf="request"), wait(55)],
    findings={"stuck-adjacency": ["b", "c"]},
)

from captures.record.case import Case, Link, routers
from captures.record.steps import deafen, down, up, wait

CASE = Case(
    about="A line, which c joins late. Its link-state requests never reach b, so it stays in Loading.",
    protocol="ospfv2",
    routers=routers(frr="a b", bird="c"),
    links=[Link("a", "b"), Link("b", "c")],
    steps=[down("b-c"), deafen("b-c", "b", ospf="request"), wait(15), up("b-c"), wait(35)],
    findings={"stuck-adjacency": ["b", "c"]},
)

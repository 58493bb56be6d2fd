from captures.record.case import Case, Link, routers
from captures.record.steps import deafen, down, up, wait

CASE = Case(
    about="A triangle. b never receives the database descriptions of c, so the two stay in ExStart.",
    protocol="ospfv2",
    routers=routers(frr="a b c"),
    links=[Link("a", "b"), Link("b", "c"), Link("c", "a")],
    steps=[deafen("b-c", "b", ospf="description"), down("b-c"), wait(2), up("b-c"), wait(50)],
    findings={"stuck-adjacency": ["b", "c"]},
)

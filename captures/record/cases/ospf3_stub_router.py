from captures.record.case import Case, Link, routers
from captures.record.steps import checkpoint, set_router

CASE = Case(
    about="A ring. b clears its R bit, so that traffic takes the long way round it.",
    protocol="ospfv3",
    routers=routers(frr="a d", bird="b c"),
    links=[Link("a", "b"), Link("b", "c"), Link("c", "d", cost=30), Link("d", "a")],
    steps=[checkpoint("started", after=20), set_router("b", config=("stub router yes;",)),
           checkpoint("b is a stub")],
    verdict="converged",
    one_link="c-d",
)

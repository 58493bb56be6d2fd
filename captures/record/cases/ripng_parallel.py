from captures.record.case import Case, Link, routers
from captures.record.steps import checkpoint, cut, down

CASE = Case(
    about="Parallel links between two FRRs and two BIRDs. One loses carrier, one is cut, then the network splits.",
    protocol="ripng",
    routers=routers(frr="a b", bird="c d"),
    links=[Link("a", "b", horizon="poison"), Link("a", "b", name="a-b-2", horizon="poison"), Link("b", "c"),
           Link("c", "d", horizon="poison"), Link("c", "d", name="c-d-2", horizon="poison")],
    steps=[checkpoint("started", after=20), down("a-b-2"), checkpoint("a-b-2 down", after=30),
           cut("c-d"), checkpoint("c-d timed out", after=45), cut("b-c"), checkpoint("split", after=45)],
    verdict="converged",
)

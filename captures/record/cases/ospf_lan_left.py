from captures.record.case import Case, Link, routers
from captures.record.steps import checkpoint, down

CASE = Case(
    about="The designated router loses its LAN, and stays joined by a long way round. On the LAN it falls "
          "silent, but its LSAs still arrive.",
    protocol="ospfv2",
    routers=routers(frr="a c d e", bird="b"),
    links=[Link("a", "b", "c", name="lan", at={"a": {"priority": 100}}),
           Link("a", "d"), Link("d", "e"), Link("e", "c")],
    steps=[checkpoint("started", after=22), down("lan", "a"), checkpoint("a has left", after=16)],
    verdict="converged",
    one_link="lan",
)

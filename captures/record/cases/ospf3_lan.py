from captures.record.case import Case, Link, routers
from captures.record.steps import boot, checkpoint, crash

CASE = Case(
    about="A LAN with a router behind two of its members, by equal-cost and parallel links. The designated "
          "router crashes, and comes back.",
    protocol="ospfv3",
    routers=routers(frr="a c d", bird="b e"),
    links=[Link("a", "b", "c", "d", name="lan", at={"a": {"priority": 100}}),
           Link("c", "e"), Link("d", "e"), Link("d", "e", name="second")],
    steps=[checkpoint("started", after=25), crash("a"), checkpoint("a crashed", after=20),
           boot("a"), checkpoint("a is back", after=25)],
    verdict="converged",
    one_link="lan",
)

from captures.record.case import Case, Link, Router
from captures.record.steps import boot, checkpoint, crash

UNPADDED = ("no isis hello padding",)

CASE = Case(
    about="A level-1 LAN with narrow metrics, and a router behind two of its members. The designated router "
          "crashes, and comes back.",
    protocol="isis",
    routers=[Router(name, level="level-1", config=("metric-style narrow",)) for name in "abcde"],
    links=[Link("a", "b", "c", "d", name="lan", config=UNPADDED, at={"a": {"priority": 100}, "b": {"cost": 3}}),
           Link("c", "e", config=UNPADDED), Link("d", "e", config=UNPADDED)],
    steps=[checkpoint("started", after=40), crash("a"), checkpoint("a crashed", after=20),
           boot("a"), checkpoint("a is back", after=45)],
    verdict="converged",
    one_link="lan",
)

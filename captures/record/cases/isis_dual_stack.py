from captures.record.case import Case, Link, Router
from captures.record.steps import checkpoint, down, set_port

UNPADDED = ("no isis hello padding",)

CASE = Case(
    about="IPv4 and IPv6 in one topology, at both levels at once, with three parallel links of which two tie. "
          "One of those fails; then a cost changes.",
    protocol="isis",
    isis_families="both",
    routers=[Router(name) for name in "abcd"],
    links=[Link("a", "b", name="first", config=UNPADDED), Link("a", "b", name="second", config=UNPADDED),
           Link("a", "b", name="dear", cost=12, config=UNPADDED), Link("b", "c", "d", name="lan", config=UNPADDED),
           Link("a", "d", cost=20, config=UNPADDED)],
    steps=[checkpoint("started", after=40), down("first"), checkpoint("first down"),
           set_port("second", "a", cost=30), checkpoint("second is dear")],
    verdict="converged",
)

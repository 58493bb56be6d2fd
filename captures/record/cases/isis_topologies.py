from captures.record.case import Case, Link, Router
from captures.record.steps import checkpoint, down

UNPADDED = ("no isis hello padding",)

CASE = Case(
    about="IPv6 has a topology of its own, which leaves out the cheap link from a to c. A link fails.",
    protocol="isis",
    isis_families="both",
    routers=[Router(name, level="level-2-only", config=("topology ipv6-unicast",)) for name in "abcd"],
    links=[Link("a", "b", config=UNPADDED), Link("b", "c", "d", name="lan", config=UNPADDED),
           Link("a", "c", cost=2, config=(*UNPADDED, "no isis topology ipv6-unicast")),
           Link("a", "d", cost=40, config=UNPADDED)],
    steps=[checkpoint("started", after=40), down("a-b"), checkpoint("a-b down")],
    verdict="converged",
    one_link="lan",
)

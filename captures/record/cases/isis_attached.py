from captures.record.case import Case, Link, Router
from captures.record.steps import checkpoint, down, set_router

UNPADDED = ("no isis hello padding",)

CASE = Case(
    about="IPv6 alone. Two level-1 areas, one with two attached routers. One of those is overloaded for a while, "
          "and then the other loses its link to level 2.",
    protocol="isis",
    isis_families="ipv6",
    routers=[Router("a", level="level-1"), Router("b"), Router("c"),
             Router("d", level="level-2-only", isis_area="49.0003"),
             Router("e", isis_area="49.0002"), Router("f", level="level-1", isis_area="49.0002")],
    links=[Link(*ends, config=UNPADDED) for ends in ("ab", "ac", "bd", "cd", "de", "ef")],
    steps=[checkpoint("started", after=40), set_router("b", config=("set-overload-bit",)),
           checkpoint("b overloaded"), set_router("b", config=()), checkpoint("b recovered"),
           down("c-d"), checkpoint("c-d down")],
    verdict="converged",
)

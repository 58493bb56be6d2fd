from captures.record.case import Case, External, Link, Router
from captures.record.steps import checkpoint, command, set_router

UNPADDED = ("no isis hello padding",)
SMALL_LSPS = ("lsp-mtu 256", "purge-originator")
EXTERNALS = tuple(External(f"172.16.{n}.0/24", metric=n) for n in range(1, 61))

CASE = Case(
    about="A ring at level 2. One router brings in routes that need several fragments, is overloaded, and "
          "then withdraws the routes, which purges fragments.",
    protocol="isis",
    routers=[Router("a", level="level-2-only"),
             Router("b", level="level-2-only", externals=EXTERNALS, config=SMALL_LSPS),
             Router("c", level="level-2-only"), Router("d", level="level-2-only")],
    links=[Link("a", "b", config=UNPADDED), Link("b", "c", config=UNPADDED),
           Link("c", "d", cost=30, config=UNPADDED), Link("d", "a", config=UNPADDED)],
    steps=[checkpoint("started", after=40), set_router("b", config=(*SMALL_LSPS, "set-overload-bit")),
           checkpoint("b overloaded"),
           command("b", "configure terminal", "router isis lab", "no redistribute ipv4 static level-2"),
           checkpoint("routes withdrawn")],
    verdict="converged",
    one_link="c-d",
    router_captures=True,
)

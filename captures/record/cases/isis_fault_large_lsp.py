from captures.record.case import Case, External, Link, Router
from captures.record.steps import wait

UNPADDED = ("no isis hello padding",)
EXTERNALS = tuple(External(f"172.16.{n}.0/24") for n in range(1, 41))

CASE = Case(
    about="Hellos are not padded, so b and c are adjacent although c can receive only 300 bytes. The LSP of a "
          "is larger, and never reaches c.",
    protocol="isis",
    routers=[Router("a", level="level-2-only", externals=EXTERNALS), Router("b", level="level-2-only"),
             Router("c", level="level-2-only", config=("lsp-mtu 256",))],
    links=[Link("a", "b", config=UNPADDED), Link("b", "c", at={"c": {"mtu": 300}}, config=UNPADDED)],
    steps=[wait(80)],
    verdict="not-converged",
    findings={"lsdb-divergence": ["c"]},
)

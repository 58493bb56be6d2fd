from captures.record.case import Case, Link, Router
from captures.record.steps import checkpoint, down

RANGES = ((1, "10.0.2.0/23"),)

CASE = Case(
    about="Two border routers sum area 1 up in a range. b loses its link into the area, so it learns the range "
          "from a, and passes it on into a stub area.",
    protocol="ospfv2",
    routers=[Router("a", ranges=RANGES), Router("b", ranges=RANGES), Router("c", "bird"), Router("d")],
    links=[Link("a", "b"), Link("a", "c", area=1), Link("c", "b", area=1), Link("b", "d", area=2)],
    areas={2: "stub"},
    steps=[checkpoint("started", after=20), down("c-b"), checkpoint("c-b down")],
    verdict="converged",
)

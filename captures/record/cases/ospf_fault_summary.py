from captures.record.case import Case, Link, Router
from captures.record.steps import wait

CASE = Case(
    about="The border router b has a range that covers one prefix exactly, with a cost of its own; c has an "
          "ordinary range.",
    protocol="ospfv2",
    routers=[Router("a"), Router("b", config=("area 0.0.0.1 range 10.255.0.4/32 cost 99",)),
             Router("c", ranges=((1, "10.0.4.0/22"),)), Router("d", "bird")],
    links=[Link("a", "b"), Link("a", "c"), Link("b", "d", area=1), Link("c", "d", area=1)],
    steps=[wait(40)],
    findings={"wrong-summary": ["b"]},
)

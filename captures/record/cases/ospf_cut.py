from captures.record.case import Case, Link, routers
from captures.record.steps import checkpoint, cut

CASE = Case(
    about="A triangle with MD5. Link b-c silently stops carrying packets; the captures of both ends still show "
          "them sending.",
    protocol="ospfv2",
    routers=routers(frr="a b", bird="c"),
    links=[Link("a", "b", auth="md5"), Link("b", "c", auth="md5"), Link("c", "a", auth="md5")],
    steps=[checkpoint("started"), cut("b-c"), checkpoint("b-c cut", after=20)],
    verdict="converged",
    router_captures=True,
)

"""What OSPFv3 has that OSPFv2 does not, beyond the routers' tables in the recordings."""
import frames
from routecap import RECORDED, Case, ask


def routes(router, capture):
    (listed,) = ask("routes", "--router", router, capture)["routers"]
    return {route["destination"]: (route["cost"], [hop["address"] for hop in route["next_hops"]])
            for route in listed["routes"]}


class Ospf3(Case):
    def test_an_ipv4_instance_has_ipv4_next_hops(self):
        """As BIRD printed them. Its packets come from link-local addresses all the same."""
        self.assertEqual(routes("10.255.0.1", RECORDED / "ospf3-two-families/links.pcapng"),
                         {"10.0.1.0/24": (7, []), "10.0.2.0/24": (14, ["10.0.1.2"])})

    def test_a_link_lsa_is_held_on_its_own_link_only(self):
        """RFC 5340, section 4.4.3.8. s1 has one link, to b3."""
        (s1,) = ask("lsdb", "--router", "10.255.0.7", RECORDED / "ospf3-areas/links.pcapng")["routers"]
        self.assertCountEqual([e["origin"] for e in s1["lsdb"] if e["type"] == 0x0008],
                              ["10.255.0.3", "10.255.0.7"])

    def test_hellos_give_the_next_hop_where_the_link_lsa_is_missing(self):
        whole = RECORDED / "ospf3-digests/links.pcapng"
        link_lsa_of_b = bytes.fromhex("0008 00000002 0aff0002")
        kept = [frame for frame in frames.read(whole) if frame.link != 0 or link_lsa_of_b not in frame.data]
        self.assertLess(len(kept), len(frames.read(whole)))
        table = routes("10.255.0.1", frames.write(self.scratch / "part", kept))
        self.assertEqual(table["2001:db8:ffff::2/128"], (20, ["fe80::ff:fe00:102"]))

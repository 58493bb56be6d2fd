"""The rules of IS-IS that the recordings of FRR do not reach. Each test names its source."""
import isis
from isis import ATTACHED, DOWN, EXTERNAL_METRIC, OVERLOAD, basics, link, lsp, narrow_prefix, prefix, system_id, tlv
from routecap import RECORDED, Case, ask, findings, run

TARGET = "192.0.2.0/24"


def star(level, *spokes):
    """Router 1, with a link of cost 10 to routers 2, 3, ..., whose further TLVs are given."""
    others = range(2, 2 + len(spokes))
    return [lsp(1, basics(), *map(link, others), level=level),
            *(lsp(n, basics(), link(1), tlvs, level=level) for n, tlvs in zip(others, spokes))]


class Routes(Case):
    def capture(self, lsps):
        return isis.write(self.scratch / "isis.pcap", [(n / 10, 1, pdu) for n, pdu in enumerate(lsps)])

    def route(self, lsps, to=TARGET):
        """Router 1's cost and next routers; or None."""
        (router,) = ask("routes", "--router", system_id(1), self.capture(lsps))["routers"]
        return next(((route["cost"], [int(hop["router"][-4:], 16) for hop in route["next_hops"]])
                     for route in router["routes"] if route["destination"] == to), None)

    def test_level_1_beats_level_2_which_beats_what_was_passed_down(self):
        """RFC 5302, section 3.3."""
        level_2 = star(2, b"", prefix(TARGET, 50))
        self.assertEqual(self.route(star(1, prefix(TARGET, 90)) + level_2), (100, [2]))
        self.assertEqual(self.route(star(1, prefix(TARGET, 1, DOWN)) + level_2), (60, [3]))
        self.assertEqual(self.route(star(1, prefix(TARGET, 1, DOWN))), (11, [2]))

    def test_an_external_metric_loses_to_any_internal_one_and_is_not_added_to(self):
        """RFC 1195, section 3.10.2."""
        external = narrow_prefix(TARGET, EXTERNAL_METRIC | 2, kind=130)
        self.assertEqual(self.route(star(2, external, narrow_prefix(TARGET, 60, kind=130))), (70, [3]))
        self.assertEqual(self.route(star(2, external)), (2, [2]))

    def test_a_route_copied_into_level_2_is_not_the_routers_own(self):
        """RFC 1195, section 3.2."""
        level_1 = star(1, prefix(TARGET, 5))
        self.assertEqual(self.route([*level_1, lsp(1, basics(), prefix(TARGET, 15))]), (15, [2]))
        self.assertEqual(self.route([*level_1, lsp(1, basics(), prefix(TARGET, 10))]), (10, []))

    def test_the_greatest_metrics_keep_a_link_or_prefix_out(self):
        """RFC 5305, sections 3 and 4."""
        far_end = lsp(2, basics(), link(1), prefix(TARGET, 0))
        self.assertEqual(self.route([lsp(1, basics(), link(2, 0xFFFFFE)), far_end]), (0xFFFFFE, [2]))
        self.assertIsNone(self.route([lsp(1, basics(), link(2, 0xFFFFFF)), far_end]))
        self.assertIsNone(self.route(star(2, prefix(TARGET, 0xFE000001))))

    def test_a_wide_metric_wins_over_the_narrow_one_beside_it(self):
        self.assertEqual(self.route(star(2, narrow_prefix(TARGET, 63) + prefix(TARGET, 500))), (510, [2]))

    def test_fragments_count_only_beside_fragment_0_and_only_its_flags(self):
        """ISO 10589, section 7.2.5."""
        ends = [lsp(1, basics(), link(2)), lsp(3, basics(), link(2), prefix(TARGET))]
        links = lsp(2, link(1), link(3), fragment=1, flags=OVERLOAD)
        self.assertIsNone(self.route([*ends, links]))
        self.assertEqual(self.route([*ends, links, lsp(2, basics())]), (30, [2]))
        self.assertIsNone(self.route([*ends, links, lsp(2, basics(), flags=OVERLOAD)]))

    def test_an_announced_default_route_beats_the_attached_bit(self):
        lsps = [lsp(1, basics(), link(2), link(3), prefix(TARGET), level=1),
                lsp(2, basics(), link(1), level=1, flags=ATTACHED)]
        self.assertEqual(self.route(lsps, "0.0.0.0/0"), (10, [2]))
        lsps.append(lsp(3, basics(), link(1), prefix("0.0.0.0/0", 40), level=1))
        self.assertEqual(self.route(lsps, "0.0.0.0/0"), (50, [3]))

    def test_the_ipv6_topology_uses_the_headers_attached_bit_only_where_nobody_sets_its_own(self):
        """RFC 5120, section 4; and FRR, which sets only the header's."""
        def router(number, ends, *tlvs, own_bit=False, flags=0):
            topology = tlv(229, b"\x40\2" if own_bit else b"\0\2")
            links = (tlv(222, b"\0\2" + link(end)[2:]) for end in ends)
            return lsp(number, basics(), topology, *links, *tlvs, level=1, flags=flags)

        ipv6_prefix = tlv(237, bytes.fromhex("0002 0000000a 00 20 20010db8"))
        lsps = [router(1, (2, 3), ipv6_prefix), router(2, (1,), flags=ATTACHED)]
        self.assertEqual(self.route(lsps, "::/0"), (10, [2]))
        self.assertEqual(self.route([*lsps, router(3, (1,), own_bit=True)], "::/0"), (10, [3]))

    def test_a_purge_is_newer_than_the_lsp_of_the_same_sequence_number(self):
        """ISO 10589, section 7.3.16.4. The host name in a purge is the purger's (RFC 6232)."""
        lsps = [*star(2, prefix(TARGET) + tlv(137, b"two")), lsp(2, tlv(137, b"purger"), lifetime=0)]
        self.assertIsNone(self.route(lsps))
        self.assertNotIn("purger", run("events", self.capture(lsps)).stdout)

    def test_sequence_numbers_are_unsigned(self):
        newer = lsp(2, basics(), link(1), prefix(TARGET, 7), sequence=0x80000000)
        self.assertEqual(self.route([*star(2, prefix(TARGET)), newer]), (17, [2]))

    def test_an_lsp_lasts_for_its_own_lifetime(self):
        for lifetime, listed in ((100, False), (5000, True)):
            packets = [(0, 1, lsp(1, basics(), lifetime=65535)), (1, 1, lsp(1, fragment=1, lifetime=lifetime)),
                       (4000, 1, isis.hello(1))]
            (router,) = ask("lsdb", isis.write(self.scratch / "isis.pcap", packets))["routers"]
            self.assertEqual(f"{system_id(1)}.00-01" in [entry["id"] for entry in router["lsdb"]], listed)

    def test_what_is_not_computed_is_named(self):
        multicast_topology, instance_5 = tlv(229, b"\0\0\0\3"), tlv(7, b"\0\5\0\0")
        lsps = [*star(2, multicast_topology), lsp(2, instance_5, basics(), link(1), prefix(TARGET), sequence=9)]
        self.assertIsNone(self.route(lsps))
        remarks = " ".join(ask("verify", self.capture(lsps))["remarks"])
        self.assertIn("other topologies are not computed", remarks)
        self.assertIn("1 packet of other instances", remarks)

    def test_a_damaged_lsp_is_not_believed(self):
        hub, spoke = star(2, prefix(TARGET))
        damaged = [hub, spoke[:-1] + b"\x03"]
        self.assertIsNone(self.route(damaged, "192.0.3.0/24"))
        self.assertTrue(findings(ask("verify", self.capture(damaged)), "bad-checksum"))
        (malformed,) = ask("verify", self.capture(star(2, tlv(135, b"\0\0\0\1\x18\xc0"))))["malformed"]
        self.assertIn("prefix", malformed["reason"])

    def test_a_host_name_stays_inert(self):
        done = run("routes", self.capture(star(2, tlv(137, b"a\x1b[2J\0\xff"))))
        self.assertIn(r"a\x1b[2J\x00\xff", done.stdout)


class Evidence(Case):
    def test_on_a_serial_line_the_acknowledgement_shows_who_sent_an_lsp(self):
        one, two, three = lsp(1, basics(), link(2), link(3)), lsp(2, basics(), link(1)), lsp(3, basics(), link(1))
        hellos = [(second + router / 10, router, isis.hello(router)) for second in (0, 10, 20) for router in (1, 2)]
        flood = [(11, 1, isis.csnp(1, one)), (11.1, 2, isis.csnp(2, two)), (12, 1, one), (12.1, 2, two),
                 (12.2, 1, three), (13, 1, isis.psnp(1, two)), (13.1, 2, isis.psnp(2, one, three))]
        capture = isis.write(self.scratch / "serial.pcap", sorted(hellos + flood), isis.CISCO_HDLC)
        for router in ask("lsdb", "--router", system_id(1), "--router", system_id(2), capture)["routers"]:
            self.assertEqual([entry["evidence"] for entry in router["lsdb"]], ["seen"] * 3)
        self.assertEqual(ask("verify", capture)["verdict"], "converged")

    def test_silent_members_of_a_lan_hold_by_inference(self):
        (c3,) = ask("lsdb", "--router", "c3", RECORDED / "isis-levels/links.pcapng")["routers"]
        self.assertEqual({entry["origin"] for entry in c3["lsdb"] if entry["evidence"] == "seen"}, {c3["id"]})
        self.assertEqual(len(c3["lsdb"]), 5)

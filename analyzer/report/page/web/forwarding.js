// Reads paths out of the recorded routing tables. Nothing is computed here but the look-ups.

/** @typedef {{router: string, destination: string | null, cost: number | null}} Stop */
/** @typedef {{stops: Stop[], outcome: "delivered" | "loop" | "black hole" | "unknown"}} Branch */

const MAX_BRANCHES = 16;

/** @type {(network: Network, moment: number, from: string, aims: string[]) => Branch[]} */
function followRoutes(network, moment, from, aims) {
  const standings = network.standings(moment);
  /** @type {Branch[]} */
  const branches = [];

  /** @type {(router: string, earlier: Stop[]) => void} */
  function visit(router, earlier) {
    const table = network.table(router, "routes", moment);
    const destination =
      standings.get(router) === "down" ? null : (aims.find((aim) => table.has(aim)) ?? null);
    const row = destination === null ? undefined : table.get(destination);
    const stops = [...earlier, { router, destination, cost: row?.number ?? null }];
    const route = row && network.route(row);
    if (earlier.some((stop) => stop.router === router)) branches.push({ stops, outcome: "loop" });
    else if (!network.router(router)?.tables) branches.push({ stops, outcome: "unknown" });
    else if (!route || route.type === "discard") branches.push({ stops, outcome: "black hole" });
    else if (route.hops.length === 0) branches.push({ stops, outcome: "delivered" });
    else
      for (const next of new Set(route.hops.map((hop) => hop.router)))
        if (branches.length < MAX_BRANCHES) visit(next, stops);
  }
  visit(from, []);
  return branches;
}

/**
 * The picked path's branches.
 * @param {View} view
 */
function pickedPath({ network, moment, router, target }) {
  if (router === null || target === null) return [];
  return followRoutes(network, moment, router, network.router(target)?.aims ?? []);
}

/**
 * The hops of the loops that the analyzer found, as far as the tables have them now.
 * @param {View} view
 */
function loopHops({ network, moment, time }) {
  /** @type {[string, string][]} */
  const hops = [];
  for (const finding of network.findings) {
    const [start, end] = network.extent(finding);
    if (finding.kind !== "routing-loop" || time < start - TIME_SLACK || time > end + TIME_SLACK) continue;
    for (const from of finding.routers.slice(0, MAX_BRANCHES).flatMap((id) => network.find(id) ?? [])) {
      for (const destination of finding.destinations.slice(0, MAX_BRANCHES)) {
        for (const { stops, outcome } of followRoutes(network, moment, from, [destination]))
          if (outcome === "loop" && stops[stops.length - 1].router === from)
            hops.push([from, stops[1].router]);
      }
    }
  }
  return hops;
}

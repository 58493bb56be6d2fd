// Puts the page together, for one protocol at a time.

/** @param {Network} network */
function openNetwork(network) {
  const view = new View(network);
  const [graph, timeline] = [new Graph(view), new Timeline(view)];
  for (const part of [graph, timeline, new Panel(view), new Plot(view)])
    view.listeners.push(() => part.draw());

  refill(
    byId("router-names"),
    network.routers.map((router) => html("option", { value: network.label(router) })),
  );
  field("search").onchange = () => {
    const text = field("search").value.trim();
    const router =
      network.find(text) ??
      network.routers.find((each) => network.label(each).toLowerCase().includes(text.toLowerCase()));
    field("search").setCustomValidity(router === undefined ? "No such router" : "");
    if (!field("search").reportValidity() || !text || router === undefined) return;
    view.pick(router, false);
    graph.fit([router]);
  };
  byId("zoom-in").onclick = () => graph.zoomBy(1.5);
  byId("zoom-out").onclick = () => graph.zoomBy(1 / 1.5);
  byId("fit").onclick = () => graph.fit();
  window.onresize = () => {
    view.changed();
    graph.fit();
  };
  view.changed();
  graph.fit();
  return { view, graph, timeline };
}

function main() {
  const networks = REPORT.models.map((data) => new Network(data));
  drawSummary(networks, (finding) => {
    const index = networks.findIndex((network) => network.findings.includes(finding));
    if (networks[index] !== open.view.network) switchTo(index);
    open.view.showFinding(finding);
    open.graph.fit();
  });
  byId("protocols").hidden = networks.length < 2;
  refill(
    byId("protocol"),
    networks.map((network, i) => html("option", { value: i }, [network.data.protocol])),
  );
  let open = openNetwork(networks[0]);

  /** @param {number} index */
  function switchTo(index) {
    open.timeline.pause();
    field("protocol").value = String(index);
    open = openNetwork(networks[index]);
  }
  field("protocol").onchange = () => switchTo(Number(field("protocol").value));
}

main();

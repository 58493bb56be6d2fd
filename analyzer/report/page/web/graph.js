// Draws the topology at the chosen moment.

/** @typedef {{ends: [string, string], element: SVGElement, line: SVGElement, marks: SVGElement, born: number, costs: (number | null)[][], areas: Set<string>, twoWay: boolean, arrows: boolean[]}} Edge */

const NODE_RADIUS = 10;
/** @type {Record<string, {sign: string, text: string}>} */
const STANDINGS = {
  current: { sign: "✓", text: "up to date" },
  behind: { sign: "!", text: "behind" },
  looping: { sign: "↻", text: "in a loop" },
  down: { sign: "×", text: "down" },
  unborn: { sign: "", text: "not heard of" },
};

/** @type {(a: string, b: string) => string} */
const edgeKey = (a, b) => (a < b ? `${a}\t${b}` : `${b}\t${a}`);

/** @type {(sign: string) => SVGElement[]} */
const routerShape = (sign) => [
  svg("circle", { class: "shape", r: NODE_RADIUS }),
  svg("text", { class: "sign" }, [sign]),
];

class Graph {
  /** @param {View} view */
  constructor(view) {
    this.view = view;
    this.network = view.network;
    /** @type {Map<string, Edge>} */
    this.edges = new Map();
    /** @type {Set<string>} */
    this.areas = new Set();
    this.findEdges();
    const vertices = [
      ...new Set([...this.network.routers, ...[...this.edges.values()].flatMap((edge) => edge.ends)]),
    ];
    this.places = layOut(
      vertices,
      [...this.edges.values()].map((edge) => edge.ends),
    );
    /** @type {Map<string, string[]>} */
    const neighbours = new Map(vertices.map((vertex) => [vertex, []]));
    for (const { ends } of this.edges.values())
      ends.forEach((end, i) => neighbours.get(end)?.push(ends[1 - i]));
    this.nodes = new Map([...neighbours].map(([vertex, others]) => [vertex, this.makeNode(vertex, others)]));

    this.canvas = byId("graph");
    refill(this.canvas, [
      svg(
        "g",
        {},
        [...this.edges.values()].map((edge) => edge.element),
      ),
      svg("g", {}, [...this.nodes.values()]),
    ]);
    this.zoom = d3
      .zoom()
      .scaleExtent([0.01, 20])
      .on("zoom", () => this.place());
    this.zoom(d3.select(this.canvas));
    d3.select(this.canvas).on("dblclick.zoom", null);
    this.drawLegend();
  }

  findEdges() {
    for (const step of this.network.data.links) {
      this.network.eachChange(step, (key) => {
        const [from, to, area] = key.split("\t");
        const ends = /** @type {[string, string]} */ (
          [this.network.whole(from), this.network.whole(to)].sort()
        );
        if (area !== "-") this.areas.add(area);
        if (ends[0] === ends[1] || this.edges.has(edgeKey(...ends))) return;
        const [line, marks] = [svg("line"), svg("g")];
        const element = svg("g", {}, [line, marks]);
        this.edges.set(edgeKey(...ends), {
          ends,
          element,
          line,
          marks,
          born: Number(step[0]),
          costs: [],
          areas: new Set(),
          twoWay: false,
          arrows: [],
        });
      });
    }
    this.areas = new Set([...this.areas].sort(naturally));
  }

  /** @type {(vertex: string, neighbours: string[]) => SVGElement} */
  makeNode(vertex, neighbours) {
    const router = this.network.router(vertex);
    const place = /** @type {Place} */ (this.places.get(vertex));
    const side = freeSide(
      place,
      neighbours.flatMap((neighbour) => this.places.get(neighbour) ?? []),
    );
    const reach = (NODE_RADIUS + 7) / Math.hypot(side.x, side.y);
    const name = svg(
      "text",
      {
        class: "name",
        x: side.x * reach,
        y: side.y * (reach + 4),
        "text-anchor": ["end", "middle", "start"][side.x + 1],
      },
      [this.network.label(vertex)],
    );
    if (!router)
      return svg("g", { class: "node lan" }, [
        svg("rect", { class: "shape", x: -12, y: -3, width: 24, height: 6 }),
        name,
      ]);
    const node = svg(
      "g",
      { tabindex: 0, role: "button", "aria-label": router.label, "data-router": router.id },
      [svg("circle", { class: "ring", r: NODE_RADIUS + 4 }), ...routerShape(""), name],
    );
    node.addEventListener("click", (event) =>
      this.view.pick(vertex, event.shiftKey || event.ctrlKey || event.metaKey || this.view.tab === "path"),
    );
    node.addEventListener(
      "keydown",
      (event) => event.key === "Enter" && this.view.pick(vertex, event.shiftKey),
    );
    return node;
  }

  /** @param {string | undefined} area */
  areaStyle(area) {
    const index = [...this.areas].indexOf(area ?? "");
    return this.areas.size > 1 && index >= 0
      ? `--area: ${PALETTE[(index + PALETTE.length - 1) % PALETTE.length]}`
      : "";
  }

  drawLegend() {
    /** @type {(shape: SVGElement, text: string) => HTMLElement} */
    const item = (shape, text) =>
      html("span", {}, [svg("svg", { width: 22, height: 18, viewBox: "-13 -12 26 24" }, [shape]), text]);
    /** @type {(kind: string, style?: string) => SVGElement} */
    const line = (kind, style = "") => svg("line", { class: `edge ${kind}`, x1: -13, x2: 13, style });
    const inferred = this.network.data.routers.some((router) => !router.seen);
    refill(byId("legend"), [
      ...["current", "behind", "looping", "down"].map((standing) =>
        item(
          svg("g", { class: `node ${standing}` }, routerShape(STANDINGS[standing].sign)),
          STANDINGS[standing].text,
        ),
      ),
      ...(inferred ? [item(svg("g", { class: "node inferred" }, routerShape("")), "inferred")] : []),
      item(line("one-way"), "one end lists it"),
      item(line("absent"), "link gone"),
      ...(this.areas.size > 1
        ? [...this.areas]
            .slice(0, PALETTE.length)
            .map((area) => item(line("", this.areaStyle(area)), `area ${area}`))
        : []),
    ]);
  }

  readLinks() {
    for (const edge of this.edges.values())
      Object.assign(edge, { costs: [[], []], areas: new Set(), twoWay: false, arrows: [] });
    for (const [key, row] of this.network.at(this.network.data.links, this.view.moment)) {
      const [from, to, area] = key.split("\t");
      const edge = this.edges.get(edgeKey(this.network.whole(from), this.network.whole(to)));
      if (!edge) continue;
      if (this.network.router(from)) edge.costs[edge.ends.indexOf(this.network.whole(from))].push(row.number);
      edge.areas.add(area);
      edge.twoWay ||= row.text === "two-way";
    }
  }

  /**
   * Puts arrows on the edge between two vertices, or on the two across their LAN.
   * @type {(hops: [string, string][]) => Set<Edge>}
   */
  markHops(hops) {
    const lans = [...this.nodes.keys()].filter((vertex) => !this.network.router(vertex));
    /** @type {(a: string, b: string) => boolean} */
    const joined = (a, b) => Boolean(this.edges.get(edgeKey(a, b))?.areas.size);
    /** @type {Set<Edge>} */
    const marked = new Set();
    for (const [from, to] of hops) {
      const lan = joined(from, to)
        ? undefined
        : lans.find((vertex) => joined(from, vertex) && joined(vertex, to));
      for (const [a, b] of lan
        ? [
            [from, lan],
            [lan, to],
          ]
        : [[from, to]]) {
        const edge = this.edges.get(edgeKey(a, b));
        if (!edge) continue;
        edge.arrows[edge.ends.indexOf(a)] = true;
        marked.add(edge);
      }
    }
    return marked;
  }

  /**
   * The picked path, or the picked router's shortest-path tree.
   * @returns {[string, string][]}
   */
  shownHops() {
    const { router, tab, moment } = this.view;
    if (tab === "path")
      return pickedPath(this.view).flatMap(({ stops }) =>
        stops.slice(1).map((stop, i) => /** @type {[string, string]} */ ([stops[i].router, stop.router])),
      );
    if (router === null || tab !== "tree") return [];
    return [...this.network.table(router, "tree", moment)].map(([key, row]) => [
      row.text,
      key.split("\t")[1],
    ]);
  }

  /** A LAN is named for its designated router, so after an election the old name is no more. */
  hideUnusedLans() {
    const edges = [...this.edges.values()];
    const inUse = new Set(edges.flatMap((edge) => (edge.areas.size > 0 ? edge.ends : [])));
    /** @param {string} vertex */
    const unused = (vertex) => !this.network.router(vertex) && !inUse.has(vertex);
    for (const [vertex, node] of this.nodes) node.toggleAttribute("hidden", unused(vertex));
    for (const edge of edges) edge.element.toggleAttribute("hidden", edge.ends.some(unused));
  }

  draw() {
    const { view, network } = this;
    this.readLinks();
    const loops = loopHops(view);
    const [looping, used] = [this.markHops(loops), this.markHops(this.shownHops())];
    for (const edge of this.edges.values()) {
      const presence =
        edge.areas.size > 0 ? (edge.twoWay ? "" : "one-way") : view.moment < edge.born ? "unborn" : "absent";
      fill(edge.element, {
        class: `edge ${presence} ${used.has(edge) ? "used" : ""} ${looping.has(edge) ? "looping" : ""}`,
        style: this.areaStyle([...edge.areas][0]),
      });
    }

    this.hideUnusedLans();

    const standings = network.standings(view.moment);
    for (const [router] of loops) standings.set(router, "looping");
    const named = new Set(view.finding?.routers);
    /** @type {Map<string, number>} */
    const census = new Map();
    for (const vertex of network.routers) {
      const [router, node] = [
        /** @type {Router} */ (network.router(vertex)),
        /** @type {SVGElement} */ (this.nodes.get(vertex)),
      ];
      const standing = standings.get(vertex) ?? "unborn";
      const picked = vertex === view.router || (view.tab === "path" && vertex === view.target);
      fill(node, {
        class: `node ${standing} ${router.seen ? "" : "inferred"} ${picked ? "picked" : ""} ${named.has(router.id) ? "named" : ""}`,
      });
      node.children[2].textContent = STANDINGS[standing].sign;
      census.set(standing, (census.get(standing) ?? 0) + 1);
    }
    byId("census").textContent = Object.entries(STANDINGS)
      .flatMap(([key, { text }]) => (census.has(key) ? `${census.get(key)} ${text}` : []))
      .join(", ");
    this.place();
  }

  /**
   * One cost in the middle if both ends agree; else each end's own, beside it.
   * @type {(edge: Edge, a: Point, b: Point) => SVGElement[]}
   */
  edgeMarks(edge, a, b) {
    /** @type {(share: number) => Point} */
    const along = (share) => ({ x: a.x + (b.x - a.x) * share, y: a.y + (b.y - a.y) * share });
    const [forth, back] = edge.costs.map((costs) => costs.map(costText).sort(naturally).join(", "));
    const lan = edge.ends.some((end) => !this.network.router(end));
    /** @type {[number, string][]} */
    const labels =
      forth === back || lan
        ? [[0.5, forth || back]]
        : [
            [0.27, forth],
            [0.73, back],
          ];
    const marks = labels.map(([share, text]) => svg("text", { ...along(share) }, [text]));
    const near = edge.ends.includes(this.view.router ?? "");
    if (this.areas.size > 1 && (near || this.edges.size <= 30) && edge.areas.size > 0)
      marks.push(svg("text", { ...along(0.5), dy: 12, class: "tick" }, [[...edge.areas].join(" ")]));

    const degrees = (Math.atan2(b.y - a.y, b.x - a.x) * 180) / Math.PI;
    const gap = (NODE_RADIUS + 5) / Math.max(Math.hypot(b.x - a.x, b.y - a.y), 1);
    edge.arrows.forEach((_, from) => {
      const tip = along(from === 0 ? 1 - gap : gap);
      marks.push(
        svg("path", {
          class: "arrow",
          d: "M2 0l-12 6v-12z",
          transform: `translate(${tip.x} ${tip.y}) rotate(${degrees + 180 * from})`,
        }),
      );
    });
    return marks;
  }

  /** Zooming spreads the vertices; shapes and text keep their size until they would overlap. */
  place() {
    const zoom = d3.zoomTransform(this.canvas);
    /** @type {(vertex: string) => Point} */
    const at = (vertex) => {
      const place = /** @type {Place} */ (this.places.get(vertex));
      return { x: zoom.x + zoom.k * place.x, y: zoom.y + zoom.k * place.y };
    };
    const { clientWidth, clientHeight } = this.canvas;
    /** @type {(point: Point) => boolean} */
    const visible = ({ x, y }) => x > 0 && y > 0 && x < clientWidth && y < clientHeight;
    const small = this.nodes.size <= 25;
    const crowded = !small && zoom.k < 0.9;
    this.canvas.classList.toggle("packed", !small && zoom.k < 0.6);
    const scale = small ? 1 : Math.min(1, Math.max(zoom.k * 2, 0.3));
    const faint = this.edges.size > 1000 ? scale / 4 : Math.max(scale, 0.5);
    for (const [vertex, node] of this.nodes) {
      const own = node.matches(".picked") ? 1 : scale;
      fill(node, { transform: `translate(${at(vertex).x} ${at(vertex).y}) scale(${own})` });
    }
    for (const edge of this.edges.values()) {
      const [a, b] = edge.ends.map(at);
      const prominent = edge.arrows.length > 0 || edge.ends.includes(this.view.router ?? "");
      fill(edge.line, { x1: a.x, y1: a.y, x2: b.x, y2: b.y, opacity: prominent ? 1 : faint });
      const wanted = !crowded || (edge.arrows.length > 0 && this.view.tab !== "tree");
      refill(edge.marks, wanted && (visible(a) || visible(b)) ? this.edgeMarks(edge, a, b) : []);
    }
  }

  /**
   * Brings these vertices into the middle; all of them by default.
   * @param {string[]} vertices
   */
  fit(vertices = [...this.places.keys()]) {
    const places = vertices.flatMap((vertex) => this.places.get(vertex) ?? []);
    if (places.length === 0) return;
    const [[left, right], [top, bottom]] = [
      d3.extent(places.map(({ x }) => x)),
      d3.extent(places.map(({ y }) => y)),
    ];
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const scale = Math.min(
      (width - 200) / (right - left),
      (height - 70) / (bottom - top),
      places.length > 1 ? 2 : 1.2,
    );
    const transform = d3.zoomIdentity.translate(width / 2, height / 2).scale(Math.max(scale, 0.01));
    this.zoom.transform(
      d3.select(this.canvas),
      transform.translate(-(left + right) / 2, -(top + bottom) / 2),
    );
  }

  /** @param {number} factor */
  zoomBy(factor) {
    this.zoom.scaleBy(d3.select(this.canvas), factor);
  }
}

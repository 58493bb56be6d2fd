// The picked router's tables at the chosen moment, with their last change marked; or the path.

/** More rows than this are reached through the filter. */
const MAX_ROWS = 500;

/** @typedef {{now: Table, before: Table, since: number | null}} Compared */

/**
 * A router's table, and what it was before it last changed.
 * @type {(view: View, router: string, name: TableName) => Compared}
 */
function compareWithBefore({ network, moment }, router, name) {
  const track = network.track(router, name, moment);
  const moments = track.map((step) => Number(step[0]));
  const steps = d3.bisectRight(moments, moment);
  const before = new Map(network.at(track, steps > 1 ? moments[steps - 2] : moment));
  return {
    now: network.at(track, moment),
    before,
    since: steps > 1 ? network.times[moments[steps - 1]] : null,
  };
}

/** @type {(a: Row | undefined, b: Row | undefined) => boolean} */
const sameRow = (a, b) => a?.number === b?.number && a?.text === b?.text;

/** @type {(headings: string[], rows: HTMLElement[]) => HTMLElement} */
const tableOf = (headings, rows) =>
  html("table", {}, [
    html("thead", {}, [
      html(
        "tr",
        {},
        headings.map((text) => html("th", {}, [text])),
      ),
    ]),
    html("tbody", {}, rows),
  ]);

class Panel {
  /** @param {View} view */
  constructor(view) {
    this.view = view;
    this.network = view.network;
    this.filter = /** @type {HTMLInputElement} */ (
      html("input", { type: "search", placeholder: "Filter rows", "aria-label": "Filter rows", size: 12 })
    );
    this.filter.addEventListener("input", () => this.draw());
    this.heading = html("div");
    this.content = html("div", { id: "table" });
    /** @type {[TableName | "path", string][]} */
    const own = this.network.data.vector
      ? [["distances", "Distance table"]]
      : [
          ["lsdb", "LSDB"],
          ["tree", "Tree"],
        ];
    this.tabs = /** @type {typeof own} */ ([["routes", "Routes"], ...own, ["path", "Path"]]).map(
      ([tab, text]) =>
        button({ role: "tab", "data-tab": tab }, [text], () => Object.assign(view, { tab }).changed()),
    );
    this.tools = html("div", { class: "tools", role: "tablist" }, [...this.tabs, this.filter]);
    refill(byId("panel"), [this.heading, this.tools, this.content]);
  }

  /** @type {(name: TableName) => {headings: string[], cells: (key: string[], row: Row) => string[]}} */
  columns(name) {
    const network = this.network;
    if (name === "lsdb") {
      return {
        headings: ["area", "type", "id", "sequence", "content"],
        cells: ([area, type, id, origin], row) => {
          const [sequence, evidence, content] = row.text.split("\t");
          const from = id.startsWith(network.router(origin)?.id ?? "")
            ? ""
            : `from ${network.label(origin)}: `;
          return [area, type, id, sequence + (evidence === "seen" ? "" : " (inferred)"), from + content];
        },
      };
    }
    if (name === "tree")
      return {
        headings: ["vertex", "cost", "reached from", "area"],
        cells: ([area, vertex], row) => [
          network.label(vertex),
          costText(row.number),
          network.label(row.text),
          area,
        ],
      };
    return {
      headings: ["destination", "cost", "type", "next hops"],
      cells: ([destination], row) => {
        const { type, hops } = network.route(row);
        return [destination, costText(row.number), type, hops.map((hop) => network.hopLabel(hop)).join(", ")];
      },
    };
  }

  /** @type {(rows: {cells: string[], element: () => HTMLElement}[], headings: string[]) => HTMLElement[]} */
  listing(rows, headings) {
    const wanted = this.filter.value.trim().toLowerCase();
    const kept = rows.filter(({ cells }) => cells.some((cell) => cell.toLowerCase().includes(wanted)));
    kept.sort((a, b) => naturally(a.cells.join(" "), b.cells.join(" ")));
    const more =
      kept.length > MAX_ROWS
        ? [html("p", { class: "faint" }, [`${counted(kept.length - MAX_ROWS, "more row")}: use the filter.`])]
        : [];
    return [
      tableOf(
        headings,
        kept.slice(0, MAX_ROWS).map((row) => row.element()),
      ),
      ...more,
    ];
  }

  /** @type {(name: TableName, compared: Compared) => HTMLElement[]} */
  rowsTable(name, { now, before }) {
    const { headings, cells: cellsOf } = this.columns(name);
    const rows = [...new Map([...before, ...now])].map(([key, row]) => {
      const [cells, old] = [cellsOf(key.split("\t"), row), before.get(key)];
      const element = () => {
        const [state, sign] = !now.has(key)
          ? ["removed", "−"]
          : !old
            ? ["added", "+"]
            : sameRow(old, row)
              ? ["", ""]
              : ["changed", "~"];
        const was = old ? cellsOf(key.split("\t"), old) : cells;
        return html("tr", { class: state }, [
          html("td", {}, [sign]),
          ...cells.map((cell, i) =>
            html(
              "td",
              {},
              was[i] === cell ? [cell] : [cell, html("span", { class: "was" }, [`was ${was[i]}`])],
            ),
          ),
        ]);
      };
      return { cells, element };
    });
    return this.listing(rows, ["", ...headings]);
  }

  /**
   * A row a destination, a column a neighbour.
   * @param {Compared} compared
   */
  distanceTable({ now, before }) {
    const keys = [...new Set([...before.keys(), ...now.keys()])].map((key) => key.split("\t"));
    const neighbours = new Map(
      keys.map(([, router, address]) => [`${router}\t${address}`, `via ${this.network.label(router)}`]),
    );
    const columns = [...neighbours].sort((a, b) => naturally(a[1], b[1]));
    /** @type {(row: Row | undefined) => string} */
    const text = (row) => (row ? costText(row.number) : "-");
    const rows = [...new Set(keys.map(([destination]) => destination))].map((destination) => {
      const element = () => {
        const cells = columns.map(([via]) => [
          now.get(`${destination}\t${via}`),
          before.get(`${destination}\t${via}`),
        ]);
        const least = Math.min(...cells.map(([row]) => row?.number ?? Infinity));
        return html("tr", {}, [
          html("td", {}, [destination]),
          ...cells.map(([row, old]) =>
            html(
              "td",
              { class: `${row?.number === least ? "best" : ""} ${sameRow(row, old) ? "" : "changed"}` },
              sameRow(row, old)
                ? [text(row)]
                : [text(row), html("span", { class: "was" }, [`was ${text(old)}`])],
            ),
          ),
        ]);
      };
      return { cells: [destination], element };
    });
    return this.listing(rows, ["destination", ...columns.map(([, heading]) => heading)]);
  }

  path() {
    const { view, network } = this;
    const choice = /** @type {HTMLSelectElement} */ (
      html("select", { id: "target" }, [
        html("option", { value: "" }, ["choose, or click a router"]),
        ...network.detailed.map((router) => html("option", { value: router }, [network.label(router)])),
      ])
    );
    choice.value = view.target ?? "";
    choice.addEventListener("change", () => view.pick(choice.value || null, true));
    const chooser = html("p", {}, [html("label", {}, ["To ", choice])]);
    if (view.target !== null && !network.router(view.target)?.aims?.length)
      return [
        chooser,
        html("p", {}, ["This page knows no address of that router. 'routecap path' takes any destination."]),
      ];
    return [
      chooser,
      ...pickedPath(view).flatMap(({ stops, outcome }) => [
        html(
          "p",
          {
            class: `outcome ${{ delivered: "converged", unknown: "note", loop: "error", "black hole": "error" }[outcome]}`,
          },
          [
            html("b", {}, [outcome === "unknown" ? "goes beyond this page's tables" : outcome]),
            `: ${stops.map((stop) => network.label(stop.router)).join(" → ")}`,
          ],
        ),
        tableOf(
          ["router", "its route", "cost"],
          stops.map(({ router, destination, cost }) =>
            html(
              "tr",
              {},
              [network.label(router), destination ?? "none", cost === null ? "" : String(cost)].map((cell) =>
                html("td", {}, [cell]),
              ),
            ),
          ),
        ),
      ]),
    ];
  }

  /** @param {string} vertex */
  body(vertex) {
    const tab = this.view.tab;
    const router = /** @type {Router} */ (this.network.router(vertex));
    if (!router.tables)
      return [
        html("p", {}, [
          `This page does not hold its tables. 'routecap report --router ${router.id}' makes one that does.`,
        ]),
      ];
    if (tab === "path") return this.path();
    const compared = compareWithBefore(this.view, vertex, tab);
    return [
      ...(compared.since === null
        ? []
        : [html("p", { class: "faint" }, [`Marked: its last change, at ${timeText(compared.since)}.`])]),
      ...(tab === "distances" ? this.distanceTable(compared) : this.rowsTable(tab, compared)),
    ];
  }

  draw() {
    const { view, network } = this;
    this.tools.hidden = view.router === null;
    if (view.router === null) {
      refill(this.heading, [
        html("p", { class: "faint" }, [
          "Click a router for its tables at this moment. Shift-click a second one for the path between them.",
        ]),
      ]);
      refill(this.content, []);
      return;
    }
    const router = /** @type {Router} */ (network.router(view.router));
    const standing = STANDINGS[network.standings(view.moment).get(view.router) ?? "unborn"].text;
    refill(this.heading, [
      html("h2", {}, [router.label === router.id ? router.id : `${router.label} (${router.id})`]),
      html("p", { class: "faint" }, [
        `At ${timeText(view.time)}: ${standing}. ${router.seen ? router.addresses.join(", ") : "Inferred: its links are not in the capture."}`,
      ]),
    ]);
    for (const tab of this.tabs) tab.setAttribute("aria-selected", String(tab.dataset.tab === view.tab));
    this.filter.hidden = view.tab === "path";
    refill(this.content, this.body(view.router));
  }
}

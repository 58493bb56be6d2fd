// Each router's cost to one destination, over time.

/** @typedef {{router: string, points: [number, number | null][]}} Series Times, and the cost from then on. */

const DASHES = ["", "7 3", "2 3", "10 3 2 3", "4 4", "1 2", "12 5"];
const PLOT = { infinity: 10, top: 28, bottom: 120 };

class Plot {
  /** @param {View} view */
  constructor(view) {
    this.view = view;
    this.canvas = byId("plot");
    /** @type {Map<string, Series[]>} */
    this.known = new Map();
    makeDraggable(view, this.canvas);

    const changes = this.countChanges();
    const destinations = [...changes.keys()].sort(naturally);
    const blamed = view.network.findings.flatMap((finding) =>
      finding.severity === "note" ? [] : finding.destinations,
    );
    const busiest = destinations.reduce(
      (a, b) => (Number(changes.get(b)) > Number(changes.get(a)) ? b : a),
      destinations[0] ?? "",
    );
    view.destination = blamed.find((destination) => changes.has(destination)) ?? busiest;
    refill(
      byId("destination"),
      destinations.map((destination) => html("option", { value: destination }, [destination])),
    );
    field("destination").onchange = () =>
      Object.assign(view, { destination: field("destination").value }).changed();
  }

  countChanges() {
    const { network } = this.view;
    /** @type {Map<string, number>} */
    const changes = new Map();
    for (const router of network.data.routers)
      for (const step of router.tables?.routes ?? [])
        network.eachChange(step, (key) => changes.set(key, (changes.get(key) ?? 0) + 1));
    return changes;
  }

  /** @type {(router: string, destination: string) => Series} */
  seriesOf(router, destination) {
    const { network } = this.view;
    /** @type {Set<number>} */
    const moments = new Set();
    for (const part of network.parts.get(router) ?? [])
      for (const step of part.tables?.routes ?? [])
        network.eachChange(step, (key) => key === destination && moments.add(Number(step[0])));
    return {
      router,
      points: [...moments]
        .sort((a, b) => a - b)
        .map((moment) => [
          network.times[moment],
          network.table(router, "routes", moment).get(destination)?.number ?? null,
        ]),
    };
  }

  /** The picked router, and those whose cost changes most inside the window. */
  chooseSeries() {
    const {
      network,
      destination,
      router,
      window: [from, to],
    } = this.view;
    const all =
      this.known.get(destination) ?? network.detailed.map((each) => this.seriesOf(each, destination));
    this.known.set(destination, all);
    /** @type {(series: Series) => number} */
    const weight = (series) =>
      series.router === router
        ? Infinity
        : series.points.filter(([time]) => time >= from && time <= to).length;
    const drawn = all.filter(({ points }) => points.length > 0);
    const chosen = new Set([...drawn].sort((a, b) => weight(b) - weight(a)).slice(0, PALETTE.length));
    return { shown: drawn.filter((series) => chosen.has(series)), left: drawn.length - chosen.size };
  }

  draw() {
    const {
      network,
      time,
      destination,
      window: [from, to],
    } = this.view;
    const { shown, left } = this.chooseSeries();
    const inside = shown.map(({ points }) =>
      points.filter(([at], i) => at <= to && (points[i + 1]?.[0] ?? Infinity) > from),
    );
    const highest = inside.flat().reduce((most, [, cost]) => Math.max(most, cost ?? 0), 1);
    const x = timeScale(this.view, this.canvas);
    /** @type {(cost: number | null) => number} */
    const y = (cost) =>
      cost === null ? PLOT.infinity : PLOT.bottom - ((PLOT.bottom - PLOT.top) * cost) / highest;
    /** @type {(i: number) => Attributes} */
    const pen = (i) => ({ class: "series", stroke: PALETTE[i], "stroke-dasharray": DASHES[i] });

    refill(this.canvas, [
      ...[...d3.ticks(0, highest, 4).filter(Number.isInteger), null].flatMap((cost) => [
        svg("line", { class: "axis", x1: x(from), x2: x(to), y1: y(cost), y2: y(cost) }),
        svg("text", { class: "tick", x: AXIS_MARGIN.left - 5, y: y(cost) + 3, "text-anchor": "end" }, [
          cost === null ? "no route" : String(cost),
        ]),
      ]),
      ...inside.flatMap((points, i) =>
        points.length === 0
          ? []
          : svg("path", {
              ...pen(i),
              d:
                points
                  .map(([at, cost], j) => (j ? `H${x(at)}V${y(cost)}` : `M${x(at)} ${y(cost)}`))
                  .join("") + `H${x(to)}`,
            }),
      ),
      svg("line", { class: "cursor", x1: x(time), x2: x(time), y1: 0, y2: PLOT.bottom }),
    ]);
    refill(byId("plot-key"), [
      ...shown.map(({ router, points }, i) => {
        const cost = points.filter(([at]) => at <= time + TIME_SLACK).pop()?.[1] ?? null;
        const sample = svg("svg", { width: 26, height: 6 }, [svg("path", { ...pen(i), d: "M0 3h26" })]);
        return html("span", {}, [sample, `${network.label(router)}: `, html("b", {}, [costText(cost)])]);
      }),
      html("span", { class: "faint" }, [left > 0 ? `${counted(left, "steadier router")} left out` : ""]),
    ]);
    field("destination").value = destination;
  }
}

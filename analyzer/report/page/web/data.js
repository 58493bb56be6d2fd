// Reads what the analyzer recorded. A track is a table's changes (track.h). A row's key and text
// are tab-separated fields, with "-" for what is not known:
//
//   track       key                          number   text
//   links       from, to, area[, ordinal]    cost     two-way or one-way
//   standings   router                                current, behind or down
//   routes      destination                  cost     type, then router and address for each next hop
//   lsdb        area, type, id, origin                sequence, evidence, content
//   tree        area, vertex                 cost     predecessor
//   distances   destination, router, address cost
//
// A router is its index; a vertex is a router, or "=" and a LAN's name.

/** @typedef {(number | null)[][]} Track */
/** @typedef {{number: number | null, text: string}} Row */
/** @typedef {Map<string, Row>} Table */
/** @typedef {"routes" | "lsdb" | "tree" | "distances"} TableName */
/**
 * @typedef {object} Router
 * @property {string} id
 * @property {string} label
 * @property {number} whole The router of which it turned out to be a part, or its own index.
 * @property {boolean} seen
 * @property {string[]} addresses
 * @property {string[]} [aims] The destinations that match a packet for it, longest first.
 * @property {Record<TableName, Track>} [tables]
 */
/**
 * @typedef {object} ModelData
 * @property {string} protocol
 * @property {boolean} vector
 * @property {boolean} all_tables Whether each router that has tables has them here.
 * @property {"every-change" | "every-burst" | "some-bursts"} detail
 * @property {[number, number][]} moments Seconds into the capture, and what happened.
 * @property {Router[]} routers
 * @property {Track} links
 * @property {Track} standings
 * @property {string[]} pool
 */
/** @typedef {{start: number | null, end: number | null, protocol: string}} Span In epoch seconds. */
/**
 * @typedef {Span & {kind: string, severity: string, routers: string[], destinations: string[],
 *   effect_of: string | null, message: string, effects: string[], advice: string, frames: {file: string, number: number}[]}} Finding
 */
/** @typedef {Span & {cause: string}} Episode */
/**
 * @typedef {object} ReportData
 * @property {string[]} files
 * @property {string} verdict
 * @property {number} start
 * @property {number} time
 * @property {{protocol: string, packets: number, coverage: {seen: number, inferred: number}}[]} protocols
 * @property {string[]} remarks
 * @property {Finding[]} findings
 * @property {Episode[]} episodes
 * @property {{packets: number, reason: string}[]} malformed
 * @property {ModelData[]} models
 */

/** @type {ReportData} */
const REPORT = JSON.parse(byId("data").textContent ?? "");

/** An epoch time as a double is exact only to about this many seconds. */
const TIME_SLACK = 5e-7;

/** One protocol's network through time. */
class Network {
  /** @param {ModelData} data */
  constructor(data) {
    this.data = data;
    this.times = data.moments.map(([time]) => time);
    this.duration = this.times[this.times.length - 1] ?? 0;
    this.findings = REPORT.findings.filter((finding) => finding.protocol === data.protocol);
    this.episodes = REPORT.episodes.filter((episode) => episode.protocol === data.protocol);

    /**
     * Each router's parts: RIP addresses that were known apart at first.
     * @type {Map<string, Router[]>}
     */
    this.parts = new Map();
    data.routers.forEach((router, index) => {
      const parts = this.parts.get(String(router.whole)) ?? [];
      this.parts.set(String(router.whole), index === router.whole ? [router, ...parts] : [...parts, router]);
    });
    /** The routers as vertices, in order of their labels. */
    this.routers = [...this.parts.keys()].sort((a, b) => naturally(this.label(a), this.label(b)));
    this.detailed = this.routers.filter((router) => this.router(router)?.tables);
    /** @type {Map<Track, {steps: number, table: Table}>} */
    this.cursors = new Map();
  }

  /**
   * The last moment at or before a time; -1 before the first.
   * @param {number} time
   */
  momentAt(time) {
    return d3.bisectRight(this.times, time + TIME_SLACK) - 1;
  }

  /**
   * In seconds into the capture.
   * @type {(span: Span) => [number, number]}
   */
  extent(span) {
    const start = span.start === null ? this.duration : span.start - REPORT.start;
    return [start, span.end === null ? this.duration : span.end - REPORT.start];
  }

  /** @type {(vertex: string) => Router | undefined} */
  router(vertex) {
    return this.data.routers[Number(vertex)];
  }

  /** @param {string} vertex */
  whole(vertex) {
    return String(this.router(vertex)?.whole ?? vertex);
  }

  /** @param {string} vertex */
  label(vertex) {
    return this.router(vertex)?.label ?? (vertex === "-" ? "unknown" : vertex.slice(1));
  }

  /**
   * By label, ID or address.
   * @param {string} text
   */
  find(text) {
    return this.routers.find((vertex) => {
      const router = /** @type {Router} */ (this.router(vertex));
      return router.label === text || router.id === text || router.addresses.includes(text);
    });
  }

  /** @type {(step: (number | null)[], visit: (key: string, row: Row | null) => void) => void} */
  eachChange(step, visit) {
    for (let i = 1; i < step.length; i += 3) {
      const text = step[i + 2];
      visit(
        this.data.pool[Number(step[i])],
        text === null ? null : { number: step[i + 1], text: this.data.pool[text] },
      );
    }
  }

  /**
   * The table at a moment. It is reused by the next call for the same track.
   * @type {(track: Track, moment: number) => Table}
   */
  at(track, moment) {
    let cursor = this.cursors.get(track);
    if (!cursor || (cursor.steps > 0 && Number(track[cursor.steps - 1][0]) > moment))
      cursor = { steps: 0, table: new Map() };
    this.cursors.set(track, cursor);
    const table = cursor.table;
    for (; cursor.steps < track.length && Number(track[cursor.steps][0]) <= moment; cursor.steps++)
      this.eachChange(track[cursor.steps], (key, row) => (row ? table.set(key, row) : table.delete(key)));
    return table;
  }

  /**
   * The track that holds a router's table at a moment.
   * @type {(router: string, name: TableName, moment: number) => Track}
   */
  track(router, name, moment) {
    const tracks = (this.parts.get(router) ?? []).map((part) => part.tables?.[name] ?? []);
    return tracks.find((track) => this.at(track, moment).size > 0) ?? tracks[0] ?? [];
  }

  /** @type {(router: string, name: TableName, moment: number) => Table} */
  table(router, name, moment) {
    return this.at(this.track(router, name, moment), moment);
  }

  /**
   * A route's type and next hops.
   * @param {Row} row
   */
  route(row) {
    const [type, ...fields] = row.text.split("\t");
    const hops = [];
    for (let i = 0; i < fields.length; i += 2)
      hops.push({ router: this.whole(fields[i]), address: fields[i + 1] });
    return { type, hops };
  }

  /** @param {{router: string, address: string}} hop */
  hopLabel({ router, address }) {
    if (router === "-" && address !== "-") return address;
    const label = this.label(router);
    return address === "-" || address === label ? label : `${label} (${address})`;
  }

  /**
   * Each router's standing; one that is not there has not been heard of.
   * @param {number} moment
   */
  standings(moment) {
    /** @type {Map<string, string>} */
    const standings = new Map();
    for (const [router, row] of this.at(this.data.standings, moment))
      standings.set(this.whole(router), row.text);
    return standings;
  }
}

/** @type {(cost: number | null) => string} */
const costText = (cost) => (cost === null ? "∞" : String(cost));

/** @type {(time: number) => string} */
const timeText = (time) => `+${Number(time.toFixed(3))} s`;

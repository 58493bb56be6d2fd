// What the reader has chosen. Every part of the page draws itself from this.

class View {
  /** @param {Network} network */
  constructor(network) {
    this.network = network;
    this.time = network.duration;
    /**
     * The part of the capture that the timeline shows.
     * @type {[number, number]}
     */
    this.window = [0, network.duration];
    /** @type {string | null} */
    this.router = null;
    /**
     * The far end of the path.
     * @type {string | null}
     */
    this.target = null;
    /** @type {TableName | "path"} */
    this.tab = "routes";
    this.destination = "";
    /** @type {Finding | null} */
    this.finding = null;
    /** @type {(() => void)[]} */
    this.listeners = [];
  }

  get moment() {
    return this.network.momentAt(this.time);
  }

  changed() {
    for (const listener of this.listeners) listener();
  }

  /** @param {number} time */
  goTo(time) {
    this.time = Math.min(Math.max(time, 0), this.network.duration);
    if (this.time < this.window[0] || this.time > this.window[1]) this.window = [0, this.network.duration];
    this.changed();
  }

  /**
   * To the next or the previous recorded moment.
   * @param {1 | -1} direction
   */
  step(direction) {
    const times = this.network.times;
    const between = this.moment >= 0 && times[this.moment] < this.time - TIME_SLACK;
    const moment = this.moment + (direction < 0 && between ? 0 : direction);
    this.goTo(moment < 0 ? 0 : times[Math.min(moment, times.length - 1)]);
  }

  /**
   * Zooms the timeline to a span, and goes to its start.
   * @param {Span} span
   */
  focus(span) {
    const [start, end] = this.network.extent(span);
    const margin = end > start ? (end - start) / 10 : Math.min(1, this.network.duration / 20);
    this.window = [Math.max(start - margin, 0), Math.min(end + margin, this.network.duration)];
    const first = this.network.times.find((time) => time >= start - TIME_SLACK && time <= end + TIME_SLACK);
    const exact = this.network.data.detail === "every-change";
    this.goTo(exact || first === undefined ? start : first);
  }

  /** @param {Finding} finding */
  showFinding(finding) {
    this.finding = finding;
    this.router = this.network.find(finding.routers[0]) ?? this.router;
    this.target = null;
    this.tab = "routes";
    this.destination = finding.destinations[0] ?? this.destination;
    this.focus(finding);
  }

  /** @type {(router: string | null, asTarget: boolean) => void} */
  pick(router, asTarget) {
    if (asTarget && this.router !== null) {
      this.target = router;
      this.tab = "path";
    } else {
      this.router = router;
    }
    this.changed();
  }
}

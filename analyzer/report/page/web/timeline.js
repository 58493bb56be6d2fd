// The time axis with its episodes and faults, and the controls that move along it.

const AXIS_MARGIN = { left: 56, right: 16 };
const MAX_LISTED_EPISODES = 500;
const PLAY_STEP_MILLISECONDS = 250;
/** A longer history is played several moments at a time. */
const MAX_PLAY_STEPS = 160;

/**
 * Where a time lies on the timeline or the plot.
 * @type {(view: View, canvas: Element) => (time: number) => number}
 */
function timeScale({ window: [from, to] }, canvas) {
  const width = canvas.clientWidth - AXIS_MARGIN.left - AXIS_MARGIN.right;
  return (time) =>
    AXIS_MARGIN.left + (width * (Math.min(Math.max(time, from), to) - from)) / (to - from || 1);
}

/**
 * Dragging moves in time, and the wheel zooms.
 * @type {(view: View, canvas: HTMLElement) => void}
 */
function makeDraggable(view, canvas) {
  /** @param {MouseEvent} event */
  const timeAt = (event) => {
    const [from, to] = view.window;
    const share =
      (event.clientX - canvas.getBoundingClientRect().left - AXIS_MARGIN.left) /
      (canvas.clientWidth - AXIS_MARGIN.left - AXIS_MARGIN.right);
    return from + (to - from) * Math.min(Math.max(share, 0), 1);
  };
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    view.goTo(timeAt(event));
  };
  canvas.onpointermove = (event) => event.buttons && view.goTo(timeAt(event));
  canvas.onwheel = (event) => {
    event.preventDefault();
    const [centre, factor] = [timeAt(event), event.deltaY > 0 ? 1.5 : 1 / 1.5];
    const [from, to] = view.window.map((edge) => centre + (edge - centre) * factor);
    if (to - from > 1e-5) view.window = [Math.max(from, 0), Math.min(to, view.network.duration)];
    view.changed();
  };
}

class Timeline {
  /** @param {View} view */
  constructor(view) {
    this.view = view;
    this.canvas = byId("timeline");
    this.player = 0;
    makeDraggable(view, this.canvas);
    byId("previous").onclick = () => view.step(-1);
    byId("next").onclick = () => view.step(1);
    byId("play").onclick = () => (this.player ? this.pause() : this.play());
    field("time").onchange = () => view.goTo(Number(field("time").value));
    document.onkeydown = (event) => this.press(event);
    this.listEpisodes();
  }

  listEpisodes() {
    const { view } = this;
    const episodes = view.network.episodes.slice(-MAX_LISTED_EPISODES);
    refill(byId("episodes"), [
      html("option", { value: "" }, [`Whole capture, ${counted(view.network.episodes.length, "episode")}`]),
      html("option", { value: "zoomed", hidden: "" }, ["Zoomed in"]),
      ...episodes.map((episode, i) => {
        const [start, end] = view.network.extent(episode);
        const took = episode.end === null ? "still open" : `took ${Number((end - start).toFixed(3))} s`;
        return html("option", { value: i }, [`${timeText(start)}: ${episode.cause}, ${took}`]);
      }),
    ]);
    field("episodes").onchange = () => {
      const chosen = field("episodes").value;
      if (chosen) view.focus(episodes[Number(chosen)]);
      else Object.assign(view, { window: [0, view.network.duration] }).changed();
      this.canvas.focus();
    };
  }

  /** @param {1 | -1} direction */
  stepEpisode(direction) {
    const { network, time } = this.view;
    const beyond = network.episodes.filter(
      (episode) => (network.extent(episode)[0] - time) * direction > TIME_SLACK,
    );
    const episode = direction > 0 ? beyond[0] : beyond[beyond.length - 1];
    if (episode) this.view.focus(episode);
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const { view } = this;
    /** @type {Record<string, () => void>} */
    const actions = {
      ArrowLeft: () => view.step(-1),
      ArrowRight: () => view.step(1),
      PageUp: () => this.stepEpisode(-1),
      PageDown: () => this.stepEpisode(1),
      Home: () => view.goTo(0),
      End: () => view.goTo(view.network.duration),
      Escape: () =>
        Object.assign(view, { router: null, target: null, finding: null, tab: "routes" }).changed(),
      " ": () => byId("play").click(),
    };
    const typing = /** @type {Element} */ (event.target).matches(
      event.key === " " ? "input, select, button" : "input, select",
    );
    if (typing || event.altKey || event.ctrlKey || event.metaKey || !actions[event.key]) return;
    event.preventDefault();
    actions[event.key]();
  }

  /** Plays the changes inside the window at an even pace, since they come in bursts of milliseconds. */
  play() {
    const { view } = this;
    const {
      network,
      window: [from, to],
    } = view;
    const last = network.momentAt(to);
    const stride = Math.max(1, Math.ceil((last - network.momentAt(from)) / MAX_PLAY_STEPS));
    if (view.moment >= last) view.goTo(from);
    byId("play").textContent = "Pause";
    this.player = setInterval(() => {
      if (view.moment >= last) this.pause();
      else view.goTo(network.times[Math.min(view.moment + stride, last)]);
    }, PLAY_STEP_MILLISECONDS);
  }

  pause() {
    clearInterval(this.player);
    this.player = 0;
    byId("play").textContent = "Play";
  }

  /**
   * One path for all the spans, since a day's capture has thousands.
   * @type {(spans: Span[], kind: string, y: number, height: number) => SVGElement}
   */
  bars(spans, kind, y, height) {
    const [x, [from, to]] = [timeScale(this.view, this.canvas), this.view.window];
    const shown = spans
      .map((span) => this.view.network.extent(span))
      .filter(([start, end]) => end >= from && start <= to);
    const outlines = shown.map(
      ([start, end]) =>
        `M${Math.round(x(start))} ${y}v${height}h${Math.max(Math.round(x(end) - x(start)), 3)}v${-height}z`,
    );
    return svg("path", { class: kind, d: [...new Set(outlines)].join("") });
  }

  draw() {
    const {
      network,
      time,
      moment,
      window: [from, to],
    } = this.view;
    const x = timeScale(this.view, this.canvas);
    const changes = new Set(
      network.times.filter((at) => at >= from && at <= to).map((at) => `M${Math.round(x(at)) + 0.5} 24v8`),
    );
    const faults = network.findings.filter(
      (finding) => finding.severity !== "note" && finding.start !== null,
    );
    refill(this.canvas, [
      svg("text", { class: "tick", x: 0, y: 9 }, [faults.length > 0 ? "faults" : ""]),
      svg("text", { class: "tick", x: 0, y: 22 }, ["episodes"]),
      this.bars(faults, "fault", 4, 4),
      this.bars(network.episodes, "episode", 11, 13),
      svg("path", { class: "change", d: [...changes].join("") }),
      svg("line", { class: "axis", x1: x(from), x2: x(to), y1: 32, y2: 32 }),
      ...d3
        .ticks(from, to, this.canvas.clientWidth / 110)
        .map((tick) =>
          svg("text", { class: "tick", x: x(tick), y: 45, "text-anchor": "middle" }, [`${tick} s`]),
        ),
      svg("path", { class: "cursor", d: `M${x(time)} 34V7l4 -6h-8l4 6` }),
    ]);
    fill(this.canvas, {
      "aria-valuemin": 0,
      "aria-valuemax": network.duration,
      "aria-valuenow": time,
      "aria-valuetext": timeText(time),
    });
    field("time").value = String(Number(time.toFixed(6)));
    if (from === 0 && to === network.duration) field("episodes").value = "";
    else if (!field("episodes").value) field("episodes").value = "zoomed";

    let told = moment;
    while (told >= 0 && !network.data.pool[network.data.moments[told][1]]) told--;
    const events = told < 0 ? "" : network.data.pool[network.data.moments[told][1]];
    byId("happened").textContent =
      events && `${timeText(network.times[told])}: ${events.replaceAll("\n", "; ")}`;
    byId("happened").title = events;
  }
}

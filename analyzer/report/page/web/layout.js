// Places every vertex that ever exists, once, so that nothing moves as time passes. The same
// capture always gives the same picture.

/** @typedef {Point & {vertex: string}} Place */
/** @typedef {{source: Place, target: Place}} Joint */

const LINK_LENGTH = 90;
/** A picture is widened to this many times its height. */
const ASPECT = 1.8;

/** @type {(seed: number) => () => number} */
function seededRandom(seed) {
  let state = seed * 7919 + 1;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

/** @type {(a: Point, b: Point, c: Point) => number} */
const turn = (a, b, c) => Math.sign((b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x));

/** @type {(point: Point, joint: Joint) => boolean} */
function grazes(point, { source: a, target: b }) {
  const [dx, dy] = [b.x - a.x, b.y - a.y];
  const share = ((point.x - a.x) * dx + (point.y - a.y) * dy) / (dx * dx + dy * dy);
  const distance = Math.hypot(a.x + share * dx - point.x, a.y + share * dy - point.y);
  return share > 0.01 && share < 0.99 && distance < LINK_LENGTH / 4;
}

/**
 * Counts crossings; a link that runs through a vertex misleads more, and counts double.
 * @param {{places: Map<string, Place>, joints: Joint[]}} picture
 */
function clutter({ places, joints }) {
  let count = 0;
  joints.forEach(({ source: a, target: b }, i) => {
    for (const { source: c, target: d } of joints.slice(0, i))
      if (turn(a, b, c) * turn(a, b, d) < 0 && turn(c, d, a) * turn(c, d, b) < 0) count++;
    for (const place of places.values()) if (grazes(place, joints[i])) count += 2;
  });
  return count;
}

/**
 * The direction from a vertex in which no link leaves, where its name goes.
 * @type {(place: Point, neighbours: Point[]) => Point}
 */
function freeSide(place, neighbours) {
  const sides = [
    [0, 1],
    [0, -1],
    [1, 0],
    [-1, 0],
    [1, 1],
    [-1, 1],
    [1, -1],
    [-1, -1],
  ].map(([x, y]) => ({ x, y }));
  /** @param {Point} side */
  const crowding = (side) =>
    neighbours.reduce(
      (most, { x, y }) =>
        Math.max(most, Math.cos(Math.atan2(y - place.y, x - place.x) - Math.atan2(side.y, side.x))),
      0.3,
    );
  return sides.reduce((best, side) => (crowding(side) < crowding(best) ? side : best));
}

/**
 * Turns the picture so that it is longest from left to right, as screens are.
 * @param {Place[]} places
 */
function layFlat(places) {
  /** @type {(value: (place: Place) => number) => number} */
  const mean = (value) => places.reduce((sum, place) => sum + value(place), 0) / places.length;
  const centre = { x: mean((place) => place.x), y: mean((place) => place.y) };
  for (const place of places) Object.assign(place, { x: place.x - centre.x, y: place.y - centre.y });
  const angle =
    -Math.atan2(
      2 * mean(({ x, y }) => x * y),
      mean(({ x, y }) => x * x - y * y),
    ) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  for (const place of places)
    Object.assign(place, { x: place.x * cos - place.y * sin, y: place.x * sin + place.y * cos });
}

/** @type {(vertices: string[], pairs: [string, string][], seed: number) => {places: Map<string, Place>, joints: Joint[]}} */
function simulate(vertices, pairs, seed) {
  const random = seededRandom(seed);
  const spread = LINK_LENGTH * Math.sqrt(vertices.length);
  const places = new Map(
    vertices.map((vertex) => [
      vertex,
      { vertex, x: (random() - 0.5) * spread, y: (random() - 0.5) * spread },
    ]),
  );
  const joints = pairs.map(
    ([a, b]) => /** @type {Joint} */ ({ source: places.get(a), target: places.get(b) }),
  );
  const ticks = vertices.length > 3000 ? 30 : vertices.length > 400 ? 80 : 250;
  const simulation = d3
    .forceSimulation([...places.values()])
    .stop()
    .alphaDecay(1 - 0.002 ** (1 / ticks));
  simulation
    .force("link", d3.forceLink(joints).distance(LINK_LENGTH))
    .force("charge", d3.forceManyBody().strength(-700));
  simulation.force("x", d3.forceX(0).strength(0.03)).force("y", d3.forceY(0).strength(0.03));
  if (vertices.length <= 400) simulation.force("collide", d3.forceCollide(LINK_LENGTH * 0.4));
  simulation.tick(ticks);
  return { places, joints };
}

/**
 * A small network is laid out from several starts, and the clearest is kept.
 * @type {(vertices: string[], pairs: [string, string][]) => Map<string, Place>}
 */
function layOut(vertices, pairs) {
  const tries = pairs.length <= 40 ? 12 : pairs.length <= 250 ? 3 : 1;
  let best = simulate(vertices, pairs, 1);
  for (let seed = 2; seed <= tries && clutter(best) > 0; seed++) {
    const other = simulate(vertices, pairs, seed);
    if (clutter(other) < clutter(best)) best = other;
  }
  const places = [...best.places.values()];
  layFlat(places);
  const [[left, right], [top, bottom]] = [
    d3.extent(places.map(({ x }) => x)),
    d3.extent(places.map(({ y }) => y)),
  ];
  const stretch = Math.max(1, (ASPECT * (bottom - top)) / (right - left) || 1);
  for (const place of places) place.x *= stretch;
  return best.places;
}

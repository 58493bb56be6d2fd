// The parts of d3 that the page uses.
interface Point {
  x: number;
  y: number;
}
interface ZoomTransform extends Point {
  k: number;
  translate(x: number, y: number): ZoomTransform;
  scale(k: number): ZoomTransform;
}
interface D3Selection {
  on(type: string, listener: null): D3Selection;
}
interface Zoom {
  (selection: D3Selection): void;
  scaleExtent(extent: [number, number]): Zoom;
  on(type: "zoom", listener: () => void): Zoom;
  transform(selection: D3Selection, transform: ZoomTransform): void;
  scaleBy(selection: D3Selection, factor: number): void;
}
interface Force {
  strength(strength: number): Force;
  distance(distance: number): Force;
}
interface Simulation {
  force(name: string, force: Force): Simulation;
  alphaDecay(decay: number): Simulation;
  stop(): Simulation;
  tick(iterations: number): Simulation;
}
declare const d3: {
  select(element: Element): D3Selection;
  zoom(): Zoom;
  zoomIdentity: ZoomTransform;
  zoomTransform(element: Element): ZoomTransform;
  forceSimulation(nodes: Point[]): Simulation;
  forceLink(links: { source: Point; target: Point }[]): Force;
  forceManyBody(): Force;
  forceCollide(radius: number): Force;
  forceX(x: number): Force;
  forceY(y: number): Force;
  ticks(start: number, stop: number, count: number): number[];
  bisectRight(sorted: number[], value: number): number;
  extent(values: number[]): [number, number];
};

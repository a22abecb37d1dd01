// View zooms and moves an svg element whose middle is the origin.
class View {
  constructor(svg) {
    this.svg = svg;
    this.sides = [svg.viewBox.baseVal.width, svg.viewBox.baseVal.height];
    svg.addEventListener("pointermove", event => {
      if (event.buttons === 1) this.move(-event.movementX, -event.movementY);
    });
    svg.addEventListener("wheel", event => {
      if (!event.ctrlKey) return; // a plain wheel scrolls the page, and a pinch sets ctrlKey
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.1 : 1 / 1.1);
    }, { passive: false });
  }

  // turn lays the picture on its side, or back.
  turn(upright) {
    const [x, y] = upright ? [...this.sides].reverse() : this.sides;
    this.whole = { x, y };
    this.svg.classList.toggle("upright", upright);
    this.reset();
  }

  reset() {
    Object.assign(this, { scale: 1, x: 0, y: 0 });
    this.apply();
  }

  zoom(factor) {
    this.scale = Math.min(24, Math.max(1, this.scale * factor));
    this.apply();
  }

  // move takes pixels.
  move(dx, dy) {
    const pixels = this.svg.getScreenCTM().a;
    this.x += dx / pixels;
    this.y += dy / pixels;
    this.apply();
  }

  apply() {
    const [x, y] = ["x", "y"].map(axis => {
      const shown = this.whole[axis] / this.scale, slack = (this.whole[axis] - shown) / 2;
      this[axis] = Math.min(slack, Math.max(-slack, this[axis]));
      return { start: this[axis] - shown / 2, shown };
    });
    this.svg.setAttribute("viewBox", `${x.start} ${y.start} ${x.shown} ${y.shown}`);
    this.svg.classList.toggle("zoomed", this.scale > 1);
  }
}

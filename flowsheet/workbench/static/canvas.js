// The drawing. The server says where all stands; this only shows it, and tells what the user does.

const PITCH = 10, LEADING = 10.5, LARGEST = 1.7;
const middle = ([left, top, right, bottom]) => [(left + right) / 2, (top + bottom) / 2];
const snap = (value) => PITCH * Math.round(value / PITCH);

export default {
  props: ["units", "routes", "bounds", "notes", "selected", "ordered"],
  emits: ["add", "shift", "connect", "drawoff", "deleteselected", "takefile", "choose", "rename"],
  data: () => ({ x: 60, y: 90, scale: 1.3, drag: null, moved: null, fitted: true }),
  template: `
    <svg class="canvas" tabindex="0" aria-label="The plant" @pointerdown="press($event, {})" @pointermove="follow"
         @pointerup="lift" @pointercancel="drag = null" @wheel.prevent="zoom" @keydown="key" @dragover.prevent
         @drop.prevent="drop" :style="{ backgroundSize: 20 * scale + 'px ' + 20 * scale + 'px',
                                        backgroundPosition: x + 'px ' + y + 'px' }">
      <text v-if="!units.length" x="50%" y="50%" class="hint">Drag blocks here from the left, and join them by their ports.</text>
      <g :transform="'translate(' + x + ' ' + y + ') scale(' + scale + ')'">
        <g v-for="route in drawnRoutes" :key="route.names[0] + route.target" :data-stream="route.names[0]"
           :class="['route', route.kind.replace(' ', '-'), { selected: route.names[0] === selected[1] }]"
           @pointerdown.stop="route.kind === 'signal' || choose(null, route.names[0])">
          <path class="casing" :d="route.shaft"/><path class="shaft" :d="route.shaft"/><path class="head" :d="route.head"/>
          <text v-if="route.label" :x="route.label[0]" :y="route.label[1] + 3" :text-anchor="anchor(route.label[2])"
            >{{ route.port }} <tspan class="live">{{ noted.get(route.names[0]) }}</tspan></text>
        </g>
        <g v-for="unit in units" :key="unit.name" :data-unit="unit.name" :transform="shift(unit)" tabindex="0"
           role="button" :aria-label="unit.name" @keydown.enter="choose(unit.name, null)"
           :class="['unit', unit.kind, { selected: unit.name === selected[0], faulty: unit.faults.length,
                                         taking: drag?.port && unit.has_inlet }]"
           @pointerdown.stop="press($event, { unit })">
          <path class="body" :d="outline(unit)" :fill="unit.colours[0]" :stroke="unit.colours[1]"/>
          <circle v-for="[bx, by, r] in bubbles(unit)" class="bubble" :cx="bx" :cy="by" :r="r"/>
          <text v-for="([words, size, weight, colour], i) in unit.caption" :x="middle(unit.box)[0]" :font-size="size + 0.5"
                :y="middle(unit.box)[1] + LEADING * (i - (unit.caption.length - 1) / 2) + 3.2" :fill="colour"
                :font-weight="weight" text-anchor="middle">{{ words }}</text>
          <g v-if="unit.faults.length" class="fault-mark" :transform="'translate(' + unit.box[0] + ' ' + unit.box[1] + ')'">
            <title>{{ unit.faults.join(' ') }}</title><circle r="6"/><text y="3.2">!</text>
          </g>
          <g v-for="port in ports(unit)" :key="port.name" :data-port="port.name" :transform="'translate(' + port.at + ')'"
             :class="['port', port.state]" @pointerdown.stop="press($event, { unit, port })">
            <title>{{ port.title }}</title><circle r="8" class="reach"/><circle r="4"/>
            <path v-if="port.state === 'new'" d="M-2.2 0H2.2M0 -2.2V2.2"/>
            <text v-if="port.state === 'free'" x="6" :y="port.at[1] < unit.box[1] + 1 ? -5 : 12">{{ port.word }}</text>
          </g>
        </g>
        <path v-if="drag?.port && drag.to" class="rubber" :d="'M' + drag.port.at + 'L' + drag.to"/>
      </g>
    </svg>`,
  setup: () => ({ middle, LEADING }),
  mounted() {
    this.watcher = new ResizeObserver(() => this.fitted && this.fit());
    this.watcher.observe(this.$el.parentElement);
  },
  unmounted() {
    this.watcher.disconnect();
  },
  watch: {
    units(now) {
      const unit = this.moved && now.find((each) => each.name === this.moved.name);
      const arrived = !unit || String(middle(unit.box).map(Math.round)) === String(this.moved.to);
      if (!this.drag && arrived) this.moved = null;
    },
    bounds(now, before) {
      if (String(now) !== String(before) && this.ordered && !this.drag) this.fit();
    },
  },
  computed: {
    noted() {
      return new Map(this.notes);
    },
    drawnRoutes() {
      return this.routes.map((route) => {
        const ends = [route.source, route.target].map((name) => this.offset(name));
        const loose = ends.some(([dx, dy]) => dx || dy);
        const tips = [route.points[0], route.points.at(-1)].map(([x, y], i) => [x + ends[i][0], y + ends[i][1]]);
        const points = loose ? tips : route.points;
        const [[x0, y0], [x, y]] = points.slice(-2);
        const length = Math.hypot(x - x0, y - y0) || 1, dx = (x - x0) / length, dy = (y - y0) / length;
        const base = [x - 7 * dx, y - 7 * dy];
        const head = `M${x} ${y}L${base[0] + 3 * dy} ${base[1] - 3 * dx}L${base[0] - 3 * dy} ${base[1] + 3 * dx}Z`;
        const shaft = "M" + [...points.slice(0, -1), [base[0] + dx, base[1] + dy]].join("L");
        return { ...route, head, shaft, label: loose ? null : route.label };
      }).reverse();
    },
  },
  methods: {
    anchor: (align) => ({ left: "start", center: "middle", right: "end" })[align],
    offset(name) {
      if (this.moved?.name !== name) return [0, 0];
      const unit = this.units.find((each) => each.name === name);
      return unit ? middle(unit.box).map((at, i) => this.moved.to[i] - at) : [0, 0];
    },
    shift(unit) {
      return `translate(${this.offset(unit.name)})`;
    },
    outline({ box: [left, top, right, bottom], kind }) {
      if (kind === "separator") return `M${left} ${top}H${right}V${bottom - 9}l-10 9H${left + 10}l-10 -9Z`;
      const r = { terminal: 11, control: 7 }[kind] ?? 2.5, arc = (dx, dy) => `a${r} ${r} 0 0 1 ${dx * r} ${dy * r}`;
      return `M${left + r} ${top}H${right - r}${arc(1, 1)}V${bottom - r}${arc(-1, 1)}H${left + r}${arc(-1, -1)}` +
        `V${top + r}${arc(1, -1)}Z`;
    },
    bubbles({ box: [left, , right, bottom], kind }) {
      const side = (x, way) => [[x, bottom - 4, 1.2], [x + 2.5 * way, bottom - 9, 1.5], [x - 0.5 * way, bottom - 15, 1.8]];
      return kind === "aerated" ? [...side(left + 4, 0.6), ...side(right - 4, -0.6)] : [];
    },
    ports({ name, box, ports }) {
      const [x, y] = middle(box), starts = new Map(this.routes.map((route) => [route.names[0], route.points[0]]));
      let below = 0, above = 0;
      const found = ports.map(([address, hopper]) => {
        const word = address.slice(name.length + 1), title = `Drag ${address} to a unit`;
        if (starts.has(address)) return { name: address, at: starts.get(address), state: "joined", title };
        const spread = (n) => 16 * Math.ceil(n / 2) * (n % 2 ? -1 : 1);
        const at = !word ? [box[2], y] : hopper ? [x + spread(below++), box[3]] : [x + spread(above++), box[1]];
        return { name: address, at, state: "free", word, title };
      });
      const side = { name: name + ".+", at: [box[2] - 2, box[1]], state: "new", title: "Drag a side stream to a unit" };
      return ports.some(([, hopper]) => !hopper) ? [...found, side] : found;
    },
    place(event) {
      const frame = this.$el.getBoundingClientRect();
      return [(event.clientX - frame.left - this.x) / this.scale, (event.clientY - frame.top - this.y) / this.scale];
    },
    unitAt([x, y], margin = 6) {
      return this.units.findLast(({ box: [left, top, right, bottom] }) =>
        x > left - margin && x < right + margin && y > top - margin && y < bottom + margin);
    },
    fit() {
      const { width, height } = this.$el.getBoundingClientRect(), [left, top, right, bottom] = this.bounds;
      this.fitted = true;
      if (!this.units.length || !width) return;
      this.scale = Math.min(LARGEST, (width - 36) / (right - left), (height - 28) / (bottom - top));
      this.x = (width - this.scale * (left + right)) / 2;
      this.y = (height - this.scale * (top + bottom)) / 2;
    },
    zoom(event) {
      const [x, y] = this.place(event), scale = Math.min(4, Math.max(0.15, this.scale * Math.exp(-event.deltaY / 600)));
      this.x += x * (this.scale - scale);
      this.y += y * (this.scale - scale);
      Object.assign(this, { scale, fitted: false });
    },
    choose(unit, stream) {
      this.$el.focus();
      this.$emit("choose", unit, stream);
    },
    press(event, what) {
      if (event.button) return;
      this.$el.setPointerCapture(event.pointerId);
      this.drag = { ...what, from: this.place(event), to: null };
      if (what.port) return;
      const again = what.unit && this.last?.name === what.unit.name && event.timeStamp - this.last.time < 350;
      this.last = { name: what.unit?.name, time: event.timeStamp };
      this.drag.again = again;
      if (what.unit) this.choose(what.unit.name, null);
    },
    follow(event) {
      if (!this.drag) return;
      const { unit, port, from } = this.drag, at = this.place(event), by = at.map((value, i) => value - from[i]);
      if (!this.drag.to && Math.hypot(...by) * this.scale < 4) return;
      this.drag.to = at;
      if (port) return;
      this.fitted = false;
      if (unit) this.moved = { name: unit.name, to: middle(unit.box).map((value, i) => snap(value + by[i])) };
      else Object.assign(this, { x: this.x + by[0] * this.scale, y: this.y + by[1] * this.scale });
    },
    lift() {
      if (!this.drag) return;
      const { unit, port, to, again } = this.drag, target = port && to && this.unitAt(to);
      this.drag = null;
      if (target?.has_inlet && (target.name !== unit.name || port.word !== "" && port.name !== unit.name)) {
        port.state === "new" ? this.$emit("drawoff", unit.name, target.name) : this.$emit("connect", port.name, target.name);
      } else if (unit && to && !port) this.send();
      else if (again) this.$emit("rename");
      else if (!unit && !to) this.choose(null, null);
    },
    send() {
      const moved = this.moved;
      this.$emit("shift", moved.name, ...moved.to);
      setTimeout(() => this.moved === moved && !this.drag && (this.moved = null), 1500);
    },
    key(event) {
      const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
      const unit = this.units.find((each) => each.name === this.selected[0]);
      if (event.key === "Delete" || event.key === "Backspace") this.$emit("deleteselected");
      else if (event.key === "Escape") this.choose(null, null);
      else if (event.key === "F2") this.$emit("rename");
      else if (step && unit) {
        const from = middle(unit.box).map((value, i) => value + this.offset(unit.name)[i]);
        this.moved = { name: unit.name, to: from.map((value, i) => snap(value + PITCH * step[i])) };
        this.send();
      } else return;
      event.preventDefault();
    },
    async drop(event) {
      const at = this.place(event), block = event.dataTransfer.getData("text/block"), file = event.dataTransfer.files[0];
      if (block) return (this.fitted = false), this.$emit("add", block, ...at);
      const name = file && (await store(file));
      if (name) this.$emit("takefile", this.unitAt(at)?.name ?? null, name);
    },
    addFree(block) {
      // In the first free place of the view, after the unit that is selected.
      const { width } = this.$el.getBoundingClientRect(), unit = this.units.find((each) => each.name === this.selected[0]);
      const first = (70 - this.x) / this.scale, last = (width - 50 - this.x) / this.scale;
      let [x, y] = unit ? middle(unit.box) : [first, (70 - this.y) / this.scale];
      while (this.unitAt([x, y], 55)) [x, y] = x + 120 > last ? [first, y + 100] : [x + 120, y];
      this.$emit("add", block, x, y);
    },
  },
};

// Rows of settings, sliders and results. What is being typed or dragged stays as it is when new rows arrive.

export default {
  props: ["rows"],
  emits: ["act", "slide"],
  data: () => ({ opened: new Map(), typed: new Map(), timers: new Map() }),
  template: `
    <div class="form">
      <div v-for="row in visible" :key="row.key" :class="['entry', row.kind, { wrong: row.error }]"
           :style="{ '--depth': row.depth }" :data-address="row.address">
        <button v-if="row.kind === 'group'" class="label" :title="row.help" :aria-expanded="isOpen(row)"
                @click="opened.set(row.key, !isOpen(row))">{{ row.label }}</button>
        <span v-else-if="row.kind !== 'add'" class="label" :title="row.help || row.label">{{ row.label }}</span>

        <span v-if="row.kind === 'result'" class="box live"><b>{{ row.value }}</b><i>{{ row.unit }}</i></span>
        <span v-else-if="row.kind === 'add'" class="box">
          <input placeholder="+ add by name" :aria-label="'Add to ' + row.address" :list="row.key"
                 @change="add(row, $event.target)">
          <datalist :id="row.key"><option v-for="option in row.options" :value="option"></option></datalist>
        </span>
        <select v-else-if="row.options.length && ['choice', 'group'].includes(row.kind)"
                :value="row.value" :aria-label="name(row)" @change="choose(row, $event)">
          <option v-for="option in row.options" :value="option">{{ option || row.default }}</option>
        </select>
        <span v-else-if="row.kind !== 'group'" class="box">
          <input :value="text(row)" :data-kept="row.value" :data-key-of="row.key" :aria-label="name(row)"
                 :placeholder="row.required ? 'required' : row.default" spellcheck="false" autocomplete="off"
                 @input="hold(row, $event.target.value)" @keydown.enter="commit(row)" @blur="commit(row)"
                 @keydown.esc="typed.delete(row.key)">
          <i>{{ row.unit }}</i>
          <select v-if="row.options.length && row.kind !== 'slider'" class="as" tabindex="-1" title="Give it in another way"
                  :aria-label="row.address + ' as'" :value="null" @change="choose(row, $event)">
            <option v-for="option in row.options" :value="option">{{ option }}</option>
          </select>
        </span>

        <button v-if="row.removable" class="mark remove" :aria-label="'Remove ' + row.address" title="Remove"
                tabindex="-1" @click="$emit('act', 'remove', row.key, null)"><q-icon name="close"/></button>
        <button v-if="row.pinned !== null" class="mark" :class="{ on: row.pinned }" tabindex="-1"
                :aria-label="(row.pinned ? 'Unpin ' : 'Pin ') + row.address"
                :title="row.pinned ? 'Unpin' : row.kind === 'result' ? 'Pin as a tile' : 'Pin as a slider'"
                @click="$emit('act', 'pin', row.key, null)"><q-icon name="push_pin"/></button>

        <input v-if="row.kind === 'slider'" type="range" :min="row.bounds[0]" :max="row.bounds[1]" :step="step(row)"
               :value="parseFloat(text(row))" :aria-label="'Slider of ' + row.address" @input="slide(row, $event)">
        <p v-if="row.error" class="error">{{ row.error }}</p>
        <p v-else-if="row.help && row.kind !== 'slider'" class="help">{{ row.help }}</p>
      </div>
    </div>`,
  computed: {
    visible() {
      let closedAt = Infinity;
      return this.rows.filter((row) => {
        if (row.depth > closedAt) return false;
        closedAt = row.kind === "group" && !this.isOpen(row) ? row.depth : Infinity;
        return true;
      });
    },
  },
  methods: {
    isOpen(row) {
      const within = (other) => other.error && other.address.startsWith(row.address);
      return this.opened.get(row.key) ?? (row.open || this.rows.some(within));
    },
    name: (row) => row.address.replace("<port>", "Target of ").replace("<part>", "").replace("<name>", "Name") +
      (row.kind === "group" ? " as" : ""),
    step: (row) => 10 ** Math.floor(Math.log10((row.bounds[1] - row.bounds[0]) / 40)),
    text(row) {
      return this.typed.get(row.key) ?? row.value;
    },
    hold(row, text) {
      clearTimeout(this.timers.get(row.key));
      this.timers.delete(row.key);
      this.typed.set(row.key, text);
    },
    release(row) {
      this.timers.set(row.key, setTimeout(() => (this.typed.delete(row.key), this.timers.delete(row.key)), 500));
    },
    commit(row) {
      if (!this.typed.has(row.key) || this.timers.has(row.key)) return;
      this.$emit("act", "set", row.key, this.typed.get(row.key));
      this.release(row);
    },
    slide(row, event) {
      this.hold(row, event.target.value);
      this.$emit("slide", "slide", row.key, event.target.value);
      this.release(row);
    },
    choose(row, event) {
      this.opened.delete(row.key);
      this.$emit("act", "choose", row.key, event.target.value);
    },
    add(row, input) {
      if (input.value) this.$emit("act", "set", row.key, input.value);
      input.value = "";
    },
    focus(key) {
      const input = this.$el.querySelector(`[data-key-of="${CSS.escape(key)}"]`);
      input?.focus();
      input?.select();
    },
  },
};

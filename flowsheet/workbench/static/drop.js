export default {
  props: ["text"],
  emits: ["stored"],
  data: () => ({ over: false }),
  template: `
    <label class="drop" :class="{ over }" @dragover.prevent="over = true" @dragleave="over = false"
           @drop.prevent="take($event.dataTransfer)">
      {{ text }}, or <u>choose one</u>
      <input type="file" @change="take($event.target)">
    </label>`,
  methods: {
    async take(source) {
      this.over = false;
      const name = source.files[0] && (await store(source.files[0]));
      if ("value" in source) source.value = "";
      if (name) this.$emit("stored", name);
    },
  },
};

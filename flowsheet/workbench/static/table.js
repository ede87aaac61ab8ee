export default {
  props: ["rows"],
  template: `
    <table class="figures">
      <tr v-for="(row, i) in rows">
        <component :is="i ? 'td' : 'th'" v-for="(cell, j) in row" :class="{ number: numeric[j] }">{{ cell }}</component>
      </tr>
    </table>`,
  computed: {
    numeric() {
      const isNumber = (cell) => /^([-+]?\d[\d.,e+-]*( %| \(.*\)| to .*)?)?$/.test(cell);
      return this.rows[0].map((_, j) => this.rows.slice(1).every((row) => isNumber(row[j])));
    },
  },
};

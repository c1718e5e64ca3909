// The reader's values: their fields, the rules that are one click away, and their Python.
const round = (x) => +x.toPrecision(2);
const ladder = (count, rung) => [...new Set(Array.from({ length: count }, (_, i) => rung(i)))];
const SHARES = ladder(101, (i) => i / 100);
const COUNTS = ladder(41, (i) => Math.round(10 ** (i / 20)));
const RATES = [0, ...ladder(101, (i) => round(10 ** (i / 20 - 2)))];
const TIMES = [0, ...ladder(67, (i) => round(10 ** (i / 20 - 1)))];

// A slider moves over `stops`, and any value between the first and the last can be typed.
const FIELDS = {
  p_m: { label: "Moves per arrival", first: 1, stops: RATES },
  t: { label: "Time", first: 10, stops: TIMES },
  n0: { label: "Starting nodes", first: 5, stops: COUNTS, whole: true },
  degree: { label: "Links per arrival", first: 1, stops: COUNTS, whole: true, words: ["rdng", "fcng"] },
  at_walker: { label: "First link at the walker", first: 1, stops: SHARES, share: true },
  preferential: { label: "Preference for hubs", first: 0, stops: SHARES, share: true },
};
const RULES = {
  FCNG: { degree: "fcng", at_walker: 0, preferential: 0 },
  RDNG: { degree: "rdng", at_walker: 0, preferential: 0 },
  RNG: { degree: 1, at_walker: 0, preferential: 0 },
  WING: { degree: 1, at_walker: 1, preferential: 0 },
  "Barabási–Albert": { degree: 3, at_walker: 0, preferential: 1 },
};

function ruleOf(values) {
  if (values.degree === "fcng") return "FCNG"; // with a link to every node, nothing else matters
  const fits = (rule) => Object.keys(rule).every((key) => values[key] === rule[key]);
  return Object.keys(RULES).find((name) => fits(RULES[name]));
}

// What a text means. A bad one has no value, and one that asks too much is capped.
function parse(text, { stops, whole, share, words = [] }) {
  const [least, most] = [stops[0], stops.at(-1)];
  // Some phones offer only a decimal comma.
  text = text.trim().toLowerCase().replace(/,(?=\d\d?$)/, ".");
  if (words.includes(text)) return { value: text };
  const value = /^(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/.test(text) ? +text : NaN;
  const capped = { value: most, message: `Capped at ${most}. Python can go further.` };
  if (value > most && !share) return capped;
  if (value >= least && value <= most && (!whole || Number.isInteger(value))) return { value };
  const wanted = [`a ${whole ? "whole " : ""}number from ${least} to ${most}`, ...words];
  return { message: `Give ${wanted.join(" or ")}.` };
}

// Adds one field to `parent`. Returns the function that gives it a text.
function field(parent, key, values, changed) {
  const { label, stops, words = [] } = FIELDS[key];
  const id = `gw-${key}-${Math.random().toString(36).slice(2)}`; // a notebook may show two copies
  const box = add(parent, "div", { class: "gw-field" });
  const title = add(box, "label", { for: id }, `${label} `);
  add(title, "var", {}, key);
  const typed = add(box, "input", { id, name: key, inputmode: "decimal" });
  const slider = add(box, "input", { type: "range", max: stops.length - 1 });
  const choices = words.map((value) =>
    add(box, "button", { type: "button", value }, value.toUpperCase()),
  );
  const note = add(box, "div", { id: `${id}-note`, class: "gw-message", "aria-live": "polite" });
  set(typed, { "aria-describedby": note.id });
  set(slider, { "aria-label": title.textContent });

  const read = () => {
    const { value, message = "" } = parse(typed.value, FIELDS[key]);
    const bad = value === undefined;
    if (!bad) values[key] = value;
    set(note, { text: bad ? `${message} Showing ${values[key]}.` : message });
    set(typed, { "aria-invalid": bad });
    const isWord = words.includes(values[key]);
    if (!isWord) slider.value = stops.findIndex((stop) => stop >= values[key]);
    set(slider, { "aria-valuetext": values[key], "--done": isWord ? 0 : slider.value / slider.max });
    box.classList.toggle("gw-worded", isWord);
    for (const choice of choices) set(choice, { "aria-pressed": choice.value === values[key] });
  };
  const write = (text) => {
    typed.value = text;
    read();
  };
  typed.addEventListener("input", read);
  slider.addEventListener("input", () => write(stops[slider.value]));
  box.addEventListener("input", () => changed());
  for (const choice of choices) {
    choice.addEventListener("click", () => {
      write(choice.value === values[key] ? stops[slider.value] : choice.value);
      changed();
    });
  }
  return write;
}

function python(values) {
  const { p_m, n0, t, degree, at_walker, preferential } = values;
  const name = ruleOf(values)?.toLowerCase();
  const law = degree === "rdng" ? "lambda N: [1 / N] * N" : degree;
  const growth = `gw.Growth(degree=${law}, at_walker=${at_walker}, preferential=${preferential})`;
  return `import growwalk as gw

rule = ${["fcng", "rdng", "rng", "wing"].includes(name) ? `"${name}"` : growth}
model = gw.Model(rule, p_m=${p_m}, p_g=1, n0=${n0})
runs = gw.simulate(model, t=${t}, replicates=100_000, seed=1)
law = gw.walker_degree(runs).to_series()
print(law[law > 0])`;
}

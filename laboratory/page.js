// Joins the fields, the address, the worker and the pictures.
function laboratory(box) {
  const part = (name) => box.querySelector(`.gw-${name}`);
  const values = {};
  const hasAddress = !box.closest(".jp-OutputArea"); // in a notebook the address is Jupyter's
  const source = new Blob([part("worker").textContent], { type: "text/javascript" });
  const worker = new Worker(URL.createObjectURL(source));
  let law, showFilm, addressTimer, started;
  let [seed, drawnAt, plays, seen, busy] = [1, 0, false, false, false];
  let request = null; // what the worker has yet to be told

  // One request at a time: a drag never queues, and the worker rests unless it is asked.
  function ask() {
    if (busy || document.hidden || !box.isConnected) return;
    if (!request && !(seen && law?.state === "running")) return;
    worker.postMessage(request ?? {});
    [busy, request] = [true, null];
  }

  worker.onmessage = ({ data }) => {
    [busy, law] = [false, data.law];
    const isLatest = !request?.values;
    ask();
    if (data.film) drawFilm(data.film);
    // A new picture is due at once. After that, ten a second leave the processor to the runs.
    if (!data.values && law.state === "running" && performance.now() < drawnAt + 100) return;
    drawLaw(part, law);
    drawnAt = performance.now();
    if (isLatest) box.dataset.state = law.state;
  };
  worker.onerror = () => set(part("status"), { text: "This browser could not run the simulation." });

  function drawFilm(film) {
    const { ticks, stage, note } = film;
    const alt = "One network, growing while its walker moves.";
    const options = { alt, choices: [], films: [film], seconds: 10, ticks, stage };
    showFilm ??= player(part("film"), options);
    showFilm([film], plays);
    set(part("omitted"), { text: note });
  }

  // A drag shows the finished network at once. With `replay` it grows from its start.
  function start(replay) {
    for (const radio of radios) radio.checked = radio.value === ruleOf(values);
    if (started === JSON.stringify(values)) return;
    started = JSON.stringify(values);
    [request, plays] = [{ values, seed }, replay];
    box.dataset.state = "running";
    set(part("python"), { text: python(values) });
    set(part("copy"), { text: "Copy" });
    ask();
  }

  function changed(replay = false) {
    start(replay);
    // Browsers limit how often the address may change.
    clearTimeout(addressTimer);
    const write = () => history.replaceState(null, "", `#${new URLSearchParams(values)}`);
    if (hasAddress) addressTimer = setTimeout(write, 100);
    set(part("unknown"), { text: "" });
  }

  function readAddress(hash = location.hash) {
    clearTimeout(addressTimer);
    const given = new URLSearchParams(hash.includes("=") ? hash.slice(1) : "");
    for (const [key, { first }] of Object.entries(FIELDS)) {
      values[key] = first;
      writers[key](given.get(key) ?? first);
      given.delete(key);
    }
    const unknown = [...given.keys()].join(", ").slice(0, 60);
    const known = Object.keys(FIELDS).join(", ");
    const message = `Ignored in the address: ${unknown}. It can hold ${known}.`;
    set(part("unknown"), { text: unknown && message });
    start(true);
  }

  const writers = {};
  for (const key in FIELDS) writers[key] = field(part("fields"), key, values, changed);
  const radios = Object.entries(RULES).map(([name, rule]) => {
    const label = add(part("rules"), "label");
    const radio = add(label, "input", { type: "radio", name: "rule", value: name });
    add(label, "span", {}, name);
    radio.addEventListener("click", () => {
      for (const key in rule) writers[key](rule[key]);
      changed(true);
    });
    return radio;
  });
  part("another").addEventListener("click", () => {
    [request, plays] = [{ ...request, seed: ++seed }, true];
    ask();
  });
  part("copy").addEventListener("click", async () => {
    getSelection().selectAllChildren(part("python"));
    const copied = await navigator.clipboard?.writeText(python(values)).then(() => true, () => false);
    set(part("copy"), { text: copied ? "Copied" : "Selected" });
  });
  box.addEventListener("submit", (event) => event.preventDefault());
  // Otherwise JupyterLab takes the keys.
  for (const control of box.querySelectorAll("button, input, summary")) {
    control.dataset.lmSuppressShortcuts = true;
  }

  // A link to a heading also changes the address, and should leave the values alone.
  window.addEventListener("hashchange", () => location.hash.includes("=") && readAddress());
  // A link to this page brings its result into sight. In Jupyter it does not reach the address.
  const follow = (event) => {
    const link = event.target.closest?.("a[href]");
    if (!/\/lab\.(html|md)$/.test(link?.pathname) || !link.hash.includes("=")) return;
    if (event.ctrlKey || event.metaKey) return; // for a new tab
    if (!hasAddress && box.clientWidth) {
      event.preventDefault();
      event.stopPropagation();
    }
    readAddress(link.hash);
    requestAnimationFrame(() => box.scrollIntoView({ block: "start" }));
  };
  document.addEventListener("click", follow, true);
  document.addEventListener("visibilitychange", ask);
  new IntersectionObserver((entries) => {
    seen = entries.at(-1).isIntersecting;
    ask();
  }).observe(box);
  new ResizeObserver(() => law && drawChart(part("laws"), law)).observe(part("laws"));
  readAddress();
}

for (const box of document.querySelectorAll(".gw-lab:not([data-state])")) laboratory(box);

// A JupyterLab plugin, installed with the library, that keeps a chapter's numbers up to date.
// jupyterlab-myst asks for an {eval} only when its own Markdown cell is run. This asks for all of
// them after any code has run, and puts them in the metadata that jupyterlab-myst shows.
(() => {
  // Only plain names, so that nothing in the prose is ever run.
  const quoted = (cell) =>
    [...cell.sharedModel.getSource().matchAll(/\{eval\}`(\w+)`/g)].map(([, name]) => name);
  const hasRun = (cell) =>
    cell.executionCount !== null && !cell.outputs.toJSON().some((output) => output.ename);

  // Below a cell that failed or has not run, the kernel's value may be left from an earlier run.
  // There a name stands in place of its number.
  const show = (cells, results) => {
    let current = false;
    for (const cell of cells) {
      if (cell.type === "code") current = hasRun(cell);
      if (cell.type !== "markdown" || !quoted(cell).length) continue;
      const known = quoted(cell).filter((name) => current && results[name]?.status === "ok");
      const values = known.map((name) => ({ expression: name, result: results[name] }));
      cell.setMetadata("user_expressions", values);
    }
  };

  const refresh = async ({ model, sessionContext }) => {
    const cells = [...model.cells];
    const names = cells.filter((cell) => cell.type === "markdown").flatMap(quoted);
    const ours = cells.some((cell) => /(import|from) growwalk/.test(cell.sharedModel.getSource()));
    if (!ours || !names.length) return;
    const user_expressions = Object.fromEntries(names.map((name) => [name, name]));
    const request = { code: "", silent: true, stop_on_error: false, user_expressions };
    // It waits behind the cells, and is dropped with the rest if one of them fails.
    let reply;
    do reply = (await sessionContext.session.kernel.requestExecute(request).done).content;
    while (reply.status === "aborted");
    show([...model.cells], reply.user_expressions ?? {});
  };

  const watched = new WeakSet();
  const watch = (panel) => {
    if (!panel?.model?.cells || !panel.sessionContext || watched.has(panel)) return;
    watched.add(panel);
    let [waiting, stale] = [false, false];
    panel.sessionContext.iopubMessage.connect(async (_, { header, content }) => {
      if (header.msg_type !== "execute_input" || !content.code) return;
      // A cell that starts during a request may be behind it in the queue, and so needs another.
      stale = true;
      while (stale && !waiting) {
        [waiting, stale] = [true, false];
        await refresh(panel).catch(console.debug); // a restart of the kernel cancels the request
        waiting = false;
      }
    });
  };

  const plugin = {
    id: "growwalk:refresh",
    autoStart: true,
    activate: ({ shell }) => void shell.currentChanged?.connect(() => watch(shell.currentWidget)),
  };
  // What JupyterLab asks of a prebuilt extension. This one imports nothing, so needs no bundler.
  const module = { __esModule: true, default: plugin };
  (window._JUPYTERLAB ??= {}).growwalk = { init: async () => {}, get: async () => () => module };
})();

// The two explorers of chapters/explorers.ipynb, which supplies their data.
(() => {
  "use strict";
  const COLOURS = ["#2b8fd0", "#d55e00", "#029e73", "#cc78bc"];
  const DASHES = ["none", "8 4", "10 3 2 3", "2 4"];
  const FIG_4 = { snr: 12, hops: 4, taps: 8 }; // Where the second explorer opens.
  const each = (list, html) => list.map(html).join("");
  const line = (i, points) => `<polyline points="${points.join(" ")}" fill="none"
    stroke="${COLOURS[i % 4]}" stroke-dasharray="${DASHES[i % 4]}" stroke-width="2.5"/>`;
  const text = (x, y, words, extra = "") => `<text x="${x}" y="${y}" ${extra}>${words}</text>`;
  const relayingChoice = (name) => `<fieldset><legend>Relays</legend>
    <label><input type="radio" name="${name}" value="df" checked> DF</label>
    <label><input type="radio" name="${name}" value="af"> AF</label></fieldset>`;
  const relaying = (root) => root.querySelector("[type=radio]:checked").value;

  // Equations (1), (3) and (6). A path lists its channel on each hop.
  function sumRate(snr, paths, rule) {
    const merge = rule === "df" ? (x, y) => Math.min(x, y) : (x, y) => (x * y) / (x + y + 1);
    const ends = paths.map((path) => path.map((n, m) => snr[m][n]).reduce(merge));
    return ends.reduce((sum, end) => sum + Math.log2(1 + end), 0) / Math.min(snr.length, 3);
  }

  function drawChain(snr, paths) {
    const x = (node) => 45 + (330 * node) / snr.length;
    const y = (channel) => 30 + 36 * channel;
    const bottom = y(paths.length - 1) + 18;
    const names = ["source", ...snr.slice(1).map((_, m) => `relay ${m + 1}`), "destination"];
    const route = (path) => path.flatMap((n, m) => [[x(m) + 18, y(n)], [x(m + 1) - 18, y(n)]]);
    const routes = paths.map((path) => path.map((n) => n + 1).join(" to ")).join("; ");
    return `<svg viewBox="0 0 420 ${bottom + 26}" role="img" aria-label="Paths: ${routes}">
      ${each(names, (name, k) => `<rect class="node" x="${x(k) - 18}" y="8" width="36"
        height="${bottom - 8}"/>${text(x(k), bottom + 18, name)}`)}
      ${each(paths, (path, i) => line(i, route(path)))}
      ${each(snr, (row, m) => each(row, (value, n) => text(x(m + 0.5), y(n) - 7, value)))}</svg>`;
  }

  function pairingExplorer(root, start) {
    const channels = [...start[0].keys()];
    const straight = () => start.slice(1).map(() => [...channels]);
    let wiring = straight(); // wiring[relay][incoming channel] is the outgoing channel.
    root.innerHTML = `<div class="picture"></div><p role="status"></p>
      <div class="row-of">${each(start, (row, m) => `<fieldset><legend>SNRs of hop ${m + 1}</legend>
        ${each(row, (value, n) => `<label>Channel ${n + 1} <input type="number" required min="0"
          max="9999" step="any" value="${value}" name="snr-${m}-${n}"></label>`)}</fieldset>`)}</div>
      <div class="row-of">${each(wiring, (row, r) => `<fieldset><legend>Relay ${r + 1}</legend>
        ${each(row, (n) => `<label>Send ${n + 1} on <select name="wire-${r}-${n}">
          ${each(channels, (k) => `<option value="${k}">${k + 1}</option>`)}</select></label>`)}
        </fieldset>`)}${relayingChoice("pairing-rule")}</div>
      <div class="row-of"><button type="button" name="sort">Sort</button>
        <button type="button" name="unpair">Unpair</button></div>`;
    const field = (name) => root.querySelector(`[name="${name}"]`);
    const read = () => start.map((row, m) => row.map((_, n) => field(`snr-${m}-${n}`).valueAsNumber));
    const ranks = (snr) => snr.map((row) => [...channels].sort((a, b) => row[b] - row[a]));

    function update() {
      const status = root.querySelector("[role=status]");
      wiring.forEach((row, r) => row.forEach((out, n) => (field(`wire-${r}-${n}`).value = out)));
      if (root.querySelector("input:invalid")) {
        status.textContent = "Each SNR must be a number from 0 to 9999, on a linear scale.";
        return;
      }
      const snr = read();
      const paths = channels.map((n) => wiring.reduce((path, row) => [...path, row[path.at(-1)]], [n]));
      const sorted = channels.map((i) => ranks(snr).map((row) => row[i]));
      const [yours, best] = [paths, sorted].map((p) => sumRate(snr, p, relaying(root)));
      const lead = best - yours;
      const outcome = Math.abs(lead) < 1e-12 ? "A tie." : lead > 0 ? "Sorting wins." : "You win!";
      root.querySelector(".picture").innerHTML = drawChain(snr, paths);
      status.innerHTML = `Your pairing: <b>${yours.toFixed(3)}</b> bit/s/Hz.
        Sorted: <b>${best.toFixed(3)}</b>. ${outcome}`;
    }

    root.addEventListener("input", ({ target }) => {
      if (target.matches("select")) {
        // Whichever input held the chosen output takes the one that was given up.
        const [, r, n] = target.name.split("-");
        const out = Number(target.value);
        wiring[r][wiring[r].indexOf(out)] = wiring[r][n];
        wiring[r][n] = out;
      }
      update();
    });
    field("sort").addEventListener("click", () => {
      const order = ranks(read());
      wiring = wiring.map((_, r) => channels.map((n) => order[r + 1][order[r].indexOf(n)]));
      update();
    });
    field("unpair").addEventListener("click", () => {
      wiring = straight();
      update();
    });
    update();
  }

  function drawCurves(snrs, curves, point) {
    const x = (i) => 52 + (350 * i) / (snrs.length - 1);
    const y = (rate) => 215 - 80 * rate;
    return `<svg viewBox="0 0 420 260" role="img" aria-label="Rate per channel against SNR for four schemes">
      ${each([0, 0.5, 1, 1.5, 2, 2.5], (r) => `<path class="rule" d="M52 ${y(r)}H402"/>${text(36, y(r) + 5, r)}`)}
      ${each(snrs, (snr, i) => text(x(i), 234, snr))}${text(227, 255, "Average SNR (dB)")}
      ${text(-115, 14, "Rate per channel (bit/s/Hz)", 'transform="rotate(-90)"')}
      <path stroke="currentColor" d="M${x(point)} 15V215"/>
      ${each(curves, ([means], k) => line(k, means.map((rate, i) => [x(i), y(rate)])))}</svg>`;
  }

  function sweepExplorer(root, data) {
    const sliders = { snr: "SNR in dB", hops: "Hops", taps: "Taps" };
    const schemes = ["Sorted, optimised power", "Sorted, uniform power",
      "Unpaired, optimised power", "Unpaired, uniform power"];
    root.innerHTML = `<div class="row-of">${each(Object.entries(sliders), ([name, label]) =>
      `<label>${label}: <b></b><input type="range" name="${name}" min="0"
        max="${data[name].length - 1}" value="${data[name].indexOf(FIG_4[name])}"></label>`)}${relayingChoice("sweep-rule")}</div>
      <div class="picture"></div><p role="status"></p>`;

    function update() {
      const [snr, hops, taps] = Object.keys(sliders).map((name) => {
        const slider = root.querySelector(`[name=${name}]`);
        const value = data[name][slider.value];
        slider.previousElementSibling.textContent = value;
        slider.setAttribute("aria-valuetext", value);
        return value;
      });
      const curves = data.rates[`${relaying(root)} ${hops} ${taps}`];
      const point = data.snr.indexOf(snr);
      root.querySelector(".picture").innerHTML = drawCurves(data.snr, curves, point);
      root.querySelector("[role=status]").innerHTML = each(curves, ([means, margins], k) =>
        `<svg class="key" viewBox="0 0 40 8" aria-hidden="true">${line(k, [[0, 4], [40, 4]])}</svg>${schemes[k]}:
        <b>${means[point].toFixed(3)}</b>&nbsp;±&nbsp;${Math.max(margins[point], 0.001).toFixed(3)}<br>`);
    }
    root.addEventListener("input", update);
    update();
  }

  document.addEventListener("DOMContentLoaded", () => {
    for (const [id, build] of Object.entries({ pairing: pairingExplorer, sweep: sweepExplorer })) {
      const root = document.getElementById(`${id}-explorer`);
      if (root) build(root, JSON.parse(root.dataset.values));
    }
  });
})();

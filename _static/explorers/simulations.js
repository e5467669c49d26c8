// The simulations: four schemes' rates against SNR, and the gain of pairing in dB.
"use strict";
document.addEventListener("DOMContentLoaded", () => explorers.start("sweep", (root, data) => {
  const { each, text, curve, key, relayingChoice, relaying, slider, showValue } = explorers;
  const SLIDERS = { snr: "SNR in dB", hops: "Hops", taps: "Taps (echoes)" };
  const SCHEMES = ["Sorted, optimised power", "Sorted, uniform power",
    "Unpaired, optimised power", "Unpaired, uniform power"];
  const PAIRING = 1; // The scheme that differs from the last by its pairing alone.
  const LAST_SNR = 33;

  const sliderFor = ([name, label]) => {
    const values = data.choices[name];
    return slider(name, label, values.length - 1, values.indexOf(data.start[name]));
  };
  root.innerHTML = `<div class="sliders">${each(Object.entries(SLIDERS), sliderFor)}</div>
    ${relayingChoice("sweep-rule")}
    <div class="picture"></div><p role="status"></p>
    <table><thead><tr>${each(["Scheme", "Rate (bit/s/Hz)", "Gain (dB)"],
      (heading) => `<th scope="col">${heading}</th>`)}</tr></thead><tbody></tbody></table>
    <p>Every chain here takes three time slots, even one of two hops.</p>`;
  const find = (selector) => root.querySelector(selector);

  function read(name) {
    const input = find(`[name=${name}]`);
    const value = data.choices[name][input.valueAsNumber];
    showValue(input, value);
    return value;
  }

  const x = (snr) => 40 + (316 * snr) / LAST_SNR;
  const y = (rate) => 210 - 56 * rate;

  function drawAxes() {
    const rule = (rate) => `<path class="rule" d="M40 ${y(rate)}H356"/>${text(29, y(rate) + 4, rate)}`;
    return `${each([0, 1, 2, 3], rule)}${each([0, 6, 12, 18, 24, 30], (snr) => text(x(snr), 227, snr))}
      ${text(198, 246, "Average SNR (dB)")}
      ${text(-112, 15, "Rate per channel (bit/s/Hz)", 'transform="rotate(-90)"')}`;
  }

  // From the sorted curve across to the unpaired one, and from both ends down to the axis.
  function drawGain(snr, rate, gain) {
    const [from, to, height] = [x(snr), x(snr + gain), y(rate)];
    const label = text(Math.min(to + 6, 296), Math.min(height + 18, 204), `${gain.toFixed(2)} dB`, 'class="gain-label"');
    return `<path class="drop" d="M${from} ${height}V210M${to} ${height}V210"/>
      <path class="gain" d="M${from} ${height}H${to}"/>
      ${each([from, to], (end) => `<circle cx="${end}" cy="${height}" r="3"/>`)}${label}`;
  }

  function drawCurves(rates, snr, gain) {
    const shown = [...data.swept.keys()].filter((k) => data.swept[k] >= 0 && data.swept[k] <= LAST_SNR);
    const points = (scheme) => shown.map((k) => [x(data.swept[k]), y(scheme[k])]);
    return `<svg viewBox="0 0 364 252" role="img" aria-label="Rate per channel against SNR for four
      schemes. The gain of pairing is the horizontal distance between the two with uniform power.">
      ${drawAxes()}${each(rates, (scheme, k) => curve(k, points(scheme)))}
      ${drawGain(snr, rates[PAIRING][data.swept.indexOf(snr)], gain)}</svg>`;
  }

  function headline(snr, gain, margin) {
    if (gain === 0) return `Pairing gains <b>0</b> dB: the sorted and unpaired curves coincide.`;
    return `With uniform power, pairing gains <b>${gain.toFixed(2)}</b> ± <b>${margin.toFixed(2)}</b> dB.
      To match the sorted chain at ${snr} dB, the unpaired one needs
      <b>${(10 ** (gain / 10)).toFixed(1)}</b> times the power.`;
  }

  function update() {
    const [snr, hops, taps] = Object.keys(SLIDERS).map(read);
    const { rates, gains, margins } = data.results[`${relaying(root)} ${hops} ${taps}`];
    const point = data.choices.snr.indexOf(snr);
    const row = (name, k) => `<tr><th scope="row">${key(k)}${name}</th>
      <td class="rate">${rates[k][data.swept.indexOf(snr)].toFixed(3)}</td>
      <td class="gain">${gains[k][point].toFixed(2)}</td></tr>`;
    find(".picture").innerHTML = drawCurves(rates, snr, gains[PAIRING][point]);
    find("[role=status]").innerHTML = headline(snr, gains[PAIRING][point], margins[point]);
    find("tbody").innerHTML = each(SCHEMES, row);
  }
  root.addEventListener("input", update);
  update();
}));

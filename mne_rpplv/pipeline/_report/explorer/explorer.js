// Draws one moment of the numbers that page.py wrote. Names only ever become text.
(() => {
  "use strict";
  const root = document.currentScript.parentElement;
  const part = (name) => root.querySelector(`[data-part="${name}"]`);
  const data = JSON.parse(root.querySelector('[type="application/json"]').textContent);
  const { names, traces, backdrop } = data;
  const zone = new Set(data.zone);
  const [INK, BLUE, RED] = ["#222", "#0b57d0", "#d62728"];
  const STATE_COLORS = ["#8dd3c7", "#ffffb3", "#bebada", "#fb8072", "#80b1d3", "#fdb462"];
  const MARGIN = 8; // Half of the slider's thumb, which then lies under the cursor
  const MISSING = -128;
  const FONT = "11px sans-serif";
  const clip = (value, low, high) => Math.max(low, Math.min(high, value));
  const rounded = (value) => String(Number(value.toPrecision(3)));

  function unpack(text, Kind) {
    const letters = atob(text);
    const bytes = new Uint8Array(letters.length);
    for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
    return new Kind(bytes.buffer);
  }

  const KINDS = {
    times: Float64Array, levels: Float32Array, counts: Int32Array, offsets: Int32Array,
    pairs: Uint16Array, values: Float32Array, weights: Uint8Array, arrows: Uint8Array,
  };
  for (const each of data.networks) {
    for (const [key, Kind] of Object.entries(KINDS)) each[key] = unpack(each[key], Kind);
  }
  if (traces) {
    traces.codes = unpack(traces.codes, Int8Array);
    traces.nBins = traces.codes.length / 2 / traces.nodes.length / (traces.colors?.length ?? 1);
    traces.stop = traces.start + traces.step * (traces.nBins - 1);
  }
  const picture = new Image();
  const slider = part("slider");
  const network = () => data.networks[part("band").value];
  const now = () => network().times[slider.value];
  const digits = () => clip(Math.ceil(-Math.log10(network().step || 1)) + 1, 1, 4);
  const seconds = (time) => (Math.abs(time) < 1e-9 ? 0 : time).toFixed(digits());

  const stateNow = () => network().states.findLast(([, a, b]) => a <= now() && now() <= b);
  const showsState = () => part("extent").value === "state" && stateNow() !== undefined;
  // The states' frames follow those of the moments.
  const frame = () => (showsState() ? network().times.length + stateNow()[0] - 1 : +slider.value);

  function currentEdges() {
    const { offsets, pairs, values, weights, arrows } = network();
    const first = offsets[frame()];
    return Array.from({ length: offsets[frame() + 1] - first }, (_, index) => {
      const at = first + index;
      const [from, to] = pairs.subarray(2 * at, 2 * at + 2);
      return { from, to, value: values[at], weight: weights[at] / 255, arrow: arrows[at] };
    });
  }

  // Drawing

  function blank(name) {
    const canvas = part(name);
    const { clientWidth: width, clientHeight: height } = canvas;
    const ratio = clip(devicePixelRatio, 1, 2);
    [canvas.width, canvas.height] = [width * ratio, height * ratio];
    const pen = canvas.getContext("2d");
    pen.scale(ratio, ratio);
    pen.font = FONT;
    pen.textBaseline = "middle";
    pen.lineJoin = "round";
    return [pen, width, height];
  }

  function write(pen, text, x, y, color = INK, align = "left") {
    Object.assign(pen, { fillStyle: color, textAlign: align });
    pen.fillText(text, x, y);
  }

  function fill(pen, color, left, right, top, height) {
    pen.fillStyle = color;
    pen.fillRect(left, top, Math.max(right - left, 1), height);
  }

  function timeAxis(start, stop, left, right) {
    const rate = (right - left) / (stop - start || 1);
    const x = (time) => clip(left + (time - start) * rate, left, right);
    return { start, stop, left, right, x, time: (at) => start + (at - left) / rate };
  }

  function ticks({ start, stop, left, right }) {
    const least = (55 * (stop - start || 1)) / Math.max(right - left, 55);
    const power = 10 ** Math.floor(Math.log10(least));
    const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least);
    const first = Math.ceil(start / step - 1e-6);
    const length = Math.floor(stop / step + 1e-6) - first + 1;
    return Array.from({ length }, (_, at) => Number(((first + at) * step).toPrecision(9)));
  }

  function writeTicks(pen, axis, y) {
    for (const time of ticks(axis)) {
      const x = axis.x(time);
      const half = pen.measureText(`${time} s`).width / 2;
      if (x + half <= axis.right + 4) write(pen, `${time} s`, Math.max(x, half), y, INK, "center");
    }
  }

  const marksOn = (axis) => data.marks.filter(([a, b]) => b >= axis.start && a <= axis.stop);

  function drawMarks(pen, axis, top, height) {
    for (const [start, stop] of marksOn(axis)) {
      fill(pen, `${RED}18`, axis.x(start), axis.x(stop), top, height);
      fill(pen, RED, axis.x(start), 0, top, height);
    }
  }

  function nameMarks(pen, axis, y) {
    let free = -Infinity;
    for (const [start, , text] of marksOn(axis)) {
      const width = pen.measureText(text).width;
      const left = Math.min(axis.x(start), axis.right - width);
      if (left < free) continue;
      write(pen, text, left, y, RED);
      free = left + width + 8;
    }
  }

  function drawWindow(pen, axis, top, height) {
    const half = network().span / 2;
    const [start, stop] = showsState() ? stateNow().slice(1) : [now() - half, now() + half];
    fill(pen, `${BLUE}20`, axis.x(start), axis.x(stop), top, height);
    fill(pen, BLUE, axis.x(now()) - 1, axis.x(now()) + 1, top, height);
  }

  const wholeAxis = () => timeAxis(...data.period, MARGIN, part("axis").clientWidth - MARGIN);

  function drawAxis() {
    const [pen] = blank("axis");
    const { times, levels, states, step } = network();
    const axis = wholeAxis();
    fill(pen, "#f4f4f4", axis.left, axis.right, 28, 56);
    for (const [number, start, stop] of states) {
      const [left, right] = [axis.x(start), axis.x(stop)];
      fill(pen, STATE_COLORS[(number - 1) % STATE_COLORS.length], left, right, 14, 14);
      const label = right - left > 50 ? `State ${number}` : right - left > 14 ? number : "";
      write(pen, label, (left + right) / 2, 22, INK, "center");
    }
    const highest = levels.reduce((a, b) => (b > a ? b : a), 0) || 1;
    times.forEach((time, at) => {
      const [left, right] = [axis.x(time - step / 2), axis.x(time + step / 2)];
      const height = (42 * levels[at]) / highest;
      if (height) fill(pen, "#aab", Math.floor(left), Math.ceil(right), 84 - height, height);
    });
    drawMarks(pen, axis, 12, 72);
    nameMarks(pen, axis, 6);
    const isPart = traces && traces.stop - traces.start < axis.stop - axis.start - 1;
    if (isPart) fill(pen, INK, axis.x(traces.start), axis.x(traces.stop), 84, 3);
    const key = isPart ? "; the black line marks where there are traces" : "";
    write(pen, `Mean strength of all edges${key}`, MARGIN + 4, 36, "#555");
    drawWindow(pen, axis, 12, 76);
    writeTicks(pen, axis, 96);
    // The slider's ends are the first and the last window, not those of the period.
    slider.style.marginLeft = `${axis.x(times[0]) - MARGIN}px`;
    slider.style.width = `${axis.x(times.at(-1)) - axis.x(times[0]) + 2 * MARGIN}px`;
  }

  let page = null; // The time axis of the traces

  function turnPage(left, right) {
    const length = Math.min(part("seconds").value, traces.stop - traces.start);
    const half = Math.min(network().span / 2, length / 2);
    const isSame = page && Math.abs(page.stop - page.start - length) < 1e-9;
    const stays = isSame && now() - half >= page.start && now() + half <= page.stop;
    const centred = clip(now() - length / 2, traces.start, traces.stop - length);
    const start = stays ? page.start : centred;
    page = timeAxis(start, start + length, left, right);
  }

  function strokeTrace(pen, row, y, pixelsPerRow) {
    const { codes, nBins, start, step, reach } = traces;
    const bin = (time) => clip(Math.round((time - start) / step), 0, nBins - 1);
    const [first, last] = [bin(page.start), bin(page.stop)];
    const height = (code) => y - (pixelsPerRow * reach * code * Math.abs(code)) / 127 ** 2;
    const stride = Math.max(Math.floor((last - first) / (page.right - page.left)), 1);
    let isDown = false;
    pen.beginPath();
    for (let at = first; at <= last; at += stride) {
      let [low, high] = [127, MISSING];
      for (let each = at; each < Math.min(at + stride, nBins); each++) {
        const cell = 2 * (row * nBins + each);
        if (codes[cell] === MISSING) continue;
        low = Math.min(low, codes[cell]);
        high = Math.max(high, codes[cell + 1]);
      }
      const x = page.x(start + step * (at + (stride - 1) / 2));
      if (high !== MISSING) {
        pen[isDown ? "lineTo" : "moveTo"](x, height(low));
        pen.lineTo(x, height(high));
      }
      isDown = high !== MISSING;
    }
    pen.stroke();
  }

  function drawTraces(linked) {
    const slack = Math.max(network().span / 2, traces.step);
    const isHeld = now() >= traces.start - slack && now() <= traces.stop + slack;
    part("scroller").hidden = part("ruler").hidden = !isHeld;
    part("beyond").hidden = isHeld;
    if (!isHeld) return;
    const showsAll = part("rows").value === "all";
    const rows = [...traces.nodes.entries()].filter(([, n]) => showsAll || linked.has(n));
    const spacing = clip(480 / (rows.length + 1), 13, 60);
    part("traces").style.height = `${Math.ceil(spacing * (rows.length + 1))}px`;
    const [pen, width, height] = blank("traces");
    pen.font = `bold ${FONT}`;
    const longest = Math.max(...names.map((name) => pen.measureText(name).width));
    turnPage(Math.min(longest + 8, width / 3), width - 4);
    for (const time of ticks(page)) fill(pen, "#e4e4e4", page.x(time), 0, 0, height);
    drawMarks(pen, page, 0, height);
    drawWindow(pen, page, 0, height);
    pen.lineWidth = 0.7;
    rows.forEach(([row, node], at) => {
      const color = linked.has(node) ? BLUE : "#444";
      const y = spacing * (at + 1);
      pen.font = `${linked.has(node) ? "bold " : ""}${FONT}`;
      // Where two conditions are drawn, colours tell those apart and nothing else.
      const ink = zone.has(node) ? RED : traces.colors ? INK : color;
      write(pen, names[node], page.left - 4, y, ink, "right");
      (traces.colors ?? [color]).forEach((stroke, layer) => {
        pen.strokeStyle = stroke;
        strokeTrace(pen, layer * traces.nodes.length + row, y, spacing * part("gain").value);
      });
    });
    const [ruler] = blank("ruler");
    nameMarks(ruler, page, 8);
    writeTicks(ruler, page, 25);
  }

  function colorOf(value) {
    const { limits: [low, high], colors } = network();
    const share = clip((value - low) / (high - low), 0, 1);
    return colors[Math.round(share * (colors.length - 1))];
  }

  function drawEdge(pen, edge, [x0, y0], [x1, y1], [bendX, bendY]) {
    const width = 0.8 + 3 * edge.weight;
    pen.beginPath();
    pen.moveTo(x0, y0);
    pen.quadraticCurveTo(bendX, bendY, x1, y1);
    if (edge.arrow) {
      const angle = Math.atan2(bendY - y1, bendX - x1);
      const back = (by, turn) => [x1 + by * Math.cos(angle + turn), y1 + by * Math.sin(angle + turn)];
      pen.moveTo(...back(11 + width, 0.3));
      pen.lineTo(...back(4, 0));
      pen.lineTo(...back(11 + width, -0.3));
    }
    for (const [color, rim] of [["#555", 0.9], [colorOf(edge.value), 0]]) {
      Object.assign(pen, { strokeStyle: color, lineWidth: width + rim });
      pen.stroke();
    }
  }

  function dot(pen, [x, y], radius, color, isRing = false) {
    Object.assign(pen, { fillStyle: color, strokeStyle: color, lineWidth: 1.3 });
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen[isRing ? "stroke" : "fill"]();
  }

  // A name goes only where it covers no other, and lies nearest to its own node.
  function nameOnBackdrop(pen, nodes, points, side) {
    const taken = [];
    const gap = ([x, y], [a, b, w, h]) => Math.hypot(x - clip(x, a, a + w), y - clip(y, b, b + h));
    const overlap = ([a, b, w, h], [c, d, v, g]) => a < c + v && c < a + w && b < d + g && d < b + h;
    for (const node of nodes) {
      const [[x, y], width] = [points[node], pen.measureText(names[node]).width];
      const free = [[3, -14], [-3 - width, -14], [3, 3], [-3 - width, 3], [6, -6], [-6 - width, -6]]
        .map(([right, down]) => [x + right, y + down, width + 1, 11])
        .filter((box) => box[0] > 0 && box[0] + width < side && !taken.some((other) => overlap(box, other)));
      const isOwn = (box) => nodes.every((other) => gap(points[other], box) >= gap([x, y], box));
      const box = free.find(isOwn) ?? (zone.has(node) && free[0]);
      if (!box) continue;
      taken.push(box);
      Object.assign(pen, { strokeStyle: "white", lineWidth: 3, textAlign: "left" });
      pen.strokeText(names[node], box[0], box[1] + 6);
      write(pen, names[node], box[0], box[1] + 6, zone.has(node) ? RED : INK);
    }
  }

  const angleOf = (node) => (2 * Math.PI * node) / names.length - Math.PI / 2;

  function nameOnCircle(pen, nodes, radius, side, linked) {
    const taken = [];
    const least = 10.5 / (radius + 6);
    const hasRoomForAll = least * names.length < 2 * Math.PI;
    for (const node of hasRoomForAll ? names.keys() : nodes) {
      const angle = angleOf(node);
      if (taken.some((other) => Math.cos(other - angle) > Math.cos(least))) continue;
      taken.push(angle);
      const isLeft = Math.cos(angle) < -1e-9;
      const color = zone.has(node) ? RED : linked.has(node) ? INK : "#999";
      pen.save();
      pen.translate(side / 2, side / 2);
      pen.rotate(angle + Math.PI * isLeft);
      write(pen, names[node], (radius + 8) * (isLeft ? -1 : 1), 0, color, isLeft ? "right" : "left");
      pen.restore();
    }
  }

  function drawNetwork(edges, linked) {
    const [pen, side] = blank("network");
    const index = part("view").value;
    const view = backdrop?.views[index];
    part("anatomy").textContent = view ? backdrop.notes.join(". ") : "";
    const longest = Math.max(...names.map((name) => pen.measureText(name).width));
    const radius = side / 2 - Math.min(longest + 12, side / 4);
    const points = names.map((_, node) => view
      ? view.points[node]?.map((share) => share * side)
      : [Math.cos, Math.sin].map((turn) => side / 2 + radius * turn(angleOf(node))));
    if (!view) points.forEach((point) => dot(pen, point, 1.6, "#999"));
    else if (picture.complete) {
      const size = picture.height;
      pen.drawImage(picture, index * size, 0, size, size, 0, 0, side, side);
    }
    part("network").onpointermove = ({ offsetX, offsetY, target }) => {
      const isNear = (point) => point && Math.hypot(point[0] - offsetX, point[1] - offsetY) < 5;
      target.title = names.filter((_, node) => isNear(points[node])).join(", ");
    };
    const placed = edges.filter(({ from, to }) => points[from] && points[to]);
    for (const edge of placed.reverse()) {
      const [[x0, y0], [x1, y1]] = [points[edge.from], points[edge.to]];
      const bow = edge.arrow ? 0.12 : 0; // so that the two ways do not coincide
      const bend = [(x0 + x1) / 2 - bow * (y1 - y0), (y0 + y1) / 2 + bow * (x1 - x0)];
      const pull = view ? 0 : 0.2 + (0.3 * Math.hypot(x1 - x0, y1 - y0)) / radius;
      drawEdge(pen, edge, [x0, y0], [x1, y1], bend.map((at) => at + pull * (side / 2 - at)));
    }
    const nodes = [...new Set([...zone, ...linked])].filter((node) => points[node]);
    for (const node of nodes) {
      if (linked.has(node)) dot(pen, points[node], view ? 1.7 : 2.6, INK); // Contacts lie close.
      if (zone.has(node)) dot(pen, points[node], 5.5, RED, true);
    }
    if (view) nameOnBackdrop(pen, nodes, points, side);
    else nameOnCircle(pen, nodes, radius, side, linked);
    return edges.length - placed.length;
  }

  function drawScale() {
    const [pen, width] = blank("scale");
    const { colors, limits, label, isExceeded } = network();
    const each = width / colors.length;
    colors.forEach((color, at) => fill(pen, color, at * each, (at + 1) * each + 1, 2, 9));
    write(pen, rounded(limits[0]), 0, 20);
    write(pen, label, width / 2, 20, INK, "center");
    write(pen, `${isExceeded ? "≥ " : ""}${rounded(limits[1])}`, width, 20, INK, "right");
  }

  function describe(edges, nUnplaced) {
    const { counts, span, nWindows } = network();
    const count = counts[frame()];
    const state = stateNow();
    const ends = `${seconds(now() - span / 2)} to ${seconds(now() + span / 2)} s`;
    const words = [`${seconds(now())} s`];
    if (count < 0) words.push("this time was left out, and has no network");
    else if (showsState()) words.push(`mean from ${seconds(state[1])} to ${seconds(state[2])} s`);
    else if (span) words.push(nWindows > 1 ? `${nWindows} windows, ${ends}` : `window ${ends}`);
    if (state && count >= 0) words.push(`state ${state[0]}`);
    part("moment").textContent = words.join(", ");
    slider.setAttribute("aria-valuetext", words[0]);
    let shown = count ? `${edges.length} of ${count} edges` : "No edges";
    if (count && !edges.length) shown += "; too many tie for the strongest";
    if (nUnplaced) shown += `; ${nUnplaced} lack a position`;
    part("count").textContent = count < 0 ? "" : shown;
    part("edges").replaceChildren(...edges.slice(0, 6).map(({ from, to, value, arrow }) => {
      const textContent = `${names[from]} ${arrow ? "→" : "–"} ${names[to]}: ${rounded(value)}`;
      return Object.assign(document.createElement("li"), { textContent, className: "text-truncate" });
    }));
  }

  function draw() {
    if (!root.clientWidth) return; // The section is folded away.
    const edges = currentEdges();
    const linked = new Set(edges.flatMap(({ from, to }) => [from, to]));
    drawAxis();
    if (traces) drawTraces(linked);
    drawScale();
    describe(edges, drawNetwork(edges, linked));
  }

  // Controls

  function goTo(time) {
    const { times } = network();
    const distance = (at) => Math.abs(times[at] - time);
    slider.max = times.length - 1;
    slider.value = times.reduce((best, _, at) => (distance(at) <= distance(best) ? at : best), 0);
    draw();
  }

  function offer(name, options, chosen) {
    part(name).append(...options.map(([text, value]) => new Option(text, value)));
    part(name).value = chosen;
    part(name).hidden = options.length < 2;
  }

  function follow(name, axis) {
    part(name).addEventListener("pointerdown", (event) => goTo(axis().time(event.offsetX)));
    part(name).addEventListener("click", () => slider.focus({ preventScroll: true }));
  }

  if (names.some((name) => name.length > 12)) part("edges").style.columns = "auto";
  offer("band", data.networks.map(({ title }, at) => [title, at]), 0);
  const hasStates = data.networks.some(({ states }) => states.length > 0);
  offer("extent", [["This moment", "moment"], ["Its state", "state"]].slice(0, 1 + hasStates), "moment");
  const views = backdrop?.views ?? [];
  const spreads = views.map(({ spread }) => spread);
  const widest = spreads.indexOf(Math.max(...spreads));
  offer("view", [...views.map(({ title }, at) => [title, at]), ["On a circle", -1]], widest);
  if (backdrop) Object.assign(picture, { onload: draw, src: `data:image/png;base64,${backdrop.png}` });
  if (traces) {
    const whole = traces.stop - traces.start;
    const lengths = [2, 5, 10, 20, 30].filter((length) => length < whole);
    const pages = lengths.map((length) => [`${length} s`, length]);
    offer("seconds", [...pages, [`All ${rounded(whole)} s`, whole]], whole > 10 ? 10 : whole);
    const apart = (gain) => traces.scales.map((scale) =>
      scale.replace(/^\S+/, (number) => rounded(number / gain))).join(", ");
    offer("gain", [0.25, 0.5, 1, 2, 4].map((gain) => [`Rows ${apart(gain)} apart`, gain]), 1);
    part("beyond").textContent =
      `This file holds the traces from ${seconds(traces.start)} to ${seconds(traces.stop)} s only.`;
    follow("traces", () => page);
  } else part("signals").hidden = true;
  follow("axis", wholeAxis);
  part("axis").addEventListener("pointermove", (event) => {
    if (event.buttons) goTo(wholeAxis().time(event.offsetX));
  });
  part("earlier").addEventListener("click", () => { slider.stepDown(); draw(); });
  part("later").addEventListener("click", () => { slider.stepUp(); draw(); });
  root.addEventListener("input", draw);
  new ResizeObserver(draw).observe(part("axis"));
  goTo(data.opening);
})();

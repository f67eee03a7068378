// Sliders over the values that evtlib.chapter.explorer computed when the book was built.
(() => {
  const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [340, 200, 62, 332, 8, 162];

  // Names come from readers' files, so text goes in by textContent and never as markup.
  function add(parent, tag, attributes = {}, text = "") {
    const svg = tag === "svg" || parent instanceof SVGElement;
    const node = svg
      ? document.createElementNS("http://www.w3.org/2000/svg", tag)
      : document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
    return parent.appendChild(node);
  }

  // The rows that hold a column's least and greatest values, and a scale between them.
  function scale(values, from, to, among = [...values.keys()]) {
    const rows = among.filter((row) => values[row] !== null);
    rows.sort((a, b) => values[a] - values[b]);
    const [low, high] = [rows[0], rows.at(-1)];
    const range = values[high] - values[low] || 1;
    return { low, high, at: (row) => from + ((to - from) * (values[row] - values[low])) / range };
  }

  function addPanel(parent, data, text, name) {
    const across = data.sliders[0];
    const x = scale(data.values[across], LEFT + 6, RIGHT - 6);
    const figure = add(parent, "figure");
    add(figure, "figcaption", {}, name);
    const label = `${name} against ${across}`;
    const svg = add(figure, "svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": label });
    add(svg, "rect", { class: "frame", x: LEFT, y: TOP, width: RIGHT - LEFT, height: BOTTOM - TOP });
    const write = (left, top, anchor, words) =>
      add(svg, "text", { x: left, y: top, "text-anchor": anchor }, words);
    const ticks = { low: write(LEFT - 4, BOTTOM - 4, "end"), high: write(LEFT - 4, TOP + 12, "end") };
    write(LEFT, BOTTOM + 15, "start", text.get(across)[x.low]);
    write(RIGHT, BOTTOM + 15, "end", text.get(across)[x.high]);
    write((LEFT + RIGHT) / 2, BOTTOM + 32, "middle", across);
    const curve = add(svg, "polyline", { class: "curve" });
    const marker = add(svg, "circle", { r: 5 });
    return (rows, current) => {
      // The curve on show sets the scale, or a steep one elsewhere would flatten it.
      const y = scale(data.values[name], BOTTOM - 8, TOP + 8, rows);
      for (const end in ticks) ticks[end].textContent = text.get(name)[y[end]]?.split(" [")[0] ?? "";
      const drawn = rows.filter((row) => data.values[name][row] !== null);
      curve.setAttribute("points", drawn.map((row) => `${x.at(row)},${y.at(row)}`).join(" "));
      marker.style.display = drawn.includes(current) ? "" : "none";
      if (!drawn.includes(current)) return;
      marker.setAttribute("cx", x.at(current));
      marker.setAttribute("cy", y.at(current));
    };
  }

  function addSlider(parent, data, name) {
    const stops = [...new Set(data.values[name])].sort((a, b) => a - b);
    const wanted = data.start[name] ?? stops[stops.length >> 1];
    const distances = stops.map((stop) => Math.abs(stop - wanted));
    const label = add(parent, "label");
    const heading = add(label, "span");
    const input = add(label, "input", { type: "range", min: 0, max: stops.length - 1 });
    input.value = distances.indexOf(Math.min(...distances));
    return { name, heading, input, holds: (row) => data.values[name][row] === stops[input.value] };
  }

  function start(box) {
    const data = JSON.parse(box.dataset.explorer);
    const text = new Map(data.text);
    box.replaceChildren();
    const sliders = data.sliders.map((name) => addSlider(box, data, name));
    const panelBox = add(box, "div", { class: "evt-panels" });
    const panels = data.curves.map((name) => addPanel(panelBox, data, text, name));
    const readout = add(box, "div", { class: "evt-readout", "aria-live": "polite" });
    const allRows = [...data.values[data.sliders[0]].keys()];
    function update() {
      const rows = allRows.filter((row) => sliders.slice(1).every((slider) => slider.holds(row)));
      const current = rows.find(sliders[0].holds);
      panels.forEach((draw) => draw(rows, current));
      for (const { name, heading, input } of sliders) {
        heading.textContent = `${name}: ${text.get(name)[current]}`;
        input.setAttribute("aria-valuetext", text.get(name)[current]);
      }
      readout.replaceChildren();
      for (const [name, cells] of text) {
        if (data.sliders.includes(name)) continue;
        add(add(readout, "span", {}, `${name}: `), "b", {}, cells[current]);
      }
    }
    box.addEventListener("input", update);
    update();
  }

  addEventListener("DOMContentLoaded", () => document.querySelectorAll("[data-explorer]").forEach(start));
})();

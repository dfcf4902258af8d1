// Lemmas 1 and 6 as two stacks: a free split adds what each device can take by the deadline,
// and an equal split gives everyone what the slowest can take.
"use strict";

Explorer.panels.capacity = ({ load, edges, speeds, names }) => {
  const { html, percent, amount } = Explorer;
  const top = Math.max(load, edges.free.maxLoad);
  const stack = (split, title, parts) => {
    const { maxLoad } = edges[split];
    const blocks = parts.map((part, n) =>
      html(
        "i",
        { class: `ex-${split}`, style: `flex: ${part * parts.length}` },
        html("bdi", {}, names[n]),
      ),
    );
    return html(
      "div",
      { class: "ex-stack" },
      html("div", { style: `height: ${percent(maxLoad / top)}` }, blocks),
      html("span", {}, title, html("b", {}, amount(maxLoad, "b", 4))),
    );
  };
  const slowest = Explorer.called(names[speeds.indexOf(Math.min(...speeds))]);
  const label =
    `A free split takes up to ${amount(edges.free.maxLoad, "b", 4)}. An equal split is held to ` +
    `${amount(edges.equal.maxLoad, "b", 4)} by the slowest, ${slowest}.`;
  const equal = speeds.map(() => 1 / speeds.length);
  const style = `bottom: ${percent(load / top)}`;
  return [
    html(
      "div",
      { class: "ex-stacks", role: "img", "aria-label": label },
      stack("free", "Free split", speeds),
      stack("equal", "Equal split", equal),
      html("i", { class: "ex-level", style }),
      html("small", { class: "ex-tick ex-from-bottom", style }, "Load"),
    ),
  ];
};

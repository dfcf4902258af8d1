// Each device as a vessel: its base, and the water up to the price of one more bit.
"use strict";

Explorer.panels.vessels = ({ plan, names, scheme }, { grid }) => {
  const { html, percent, amount, Axis } = Explorer;
  const wet = (n) => plan?.share[n] > 0;
  // A dry vessel's base may run off the top, and a very low base may not show.
  const surfaces = plan ? plan.cost.filter((_, n) => wet(n)) : [];
  let axis = new Axis(...grid.prices, grid.logarithmic);
  if (!surfaces.every((price) => axis.holds(price))) {
    axis = Axis.around([...surfaces, ...plan.base.filter((_, n) => wet(n))]);
  }
  const height = (price) => (price === null ? "100%" : percent(axis.place(price)));
  const bar = (kind, price) => html("i", { class: kind, style: `height: ${height(price)}` });

  const labelled = names.length <= 6;
  const vessels = names.map((name, n) => {
    const share = plan && html("b", {}, wet(n) ? Explorer.share(plan.share[n]) : "dry");
    return html(
      "div",
      { class: "ex-vessel", title: Explorer.called(name) },
      wet(n) && bar("ex-fill", plan.cost[n]),
      plan && bar("ex-base", plan.base[n]),
      labelled && html("span", {}, html("bdi", {}, name), share),
      !labelled && names.length <= 12 && html("span", {}, n + 1),
    );
  });
  const described = names.map((name, n) => {
    if (!plan) return `${Explorer.called(name)}: no plan.`;
    const base = plan.base[n] === null ? "infinite" : amount(plan.base[n], "J");
    const water = wet(n) ? `filled to ${amount(plan.cost[n], "J")}` : "dry";
    return `${Explorer.called(name)}: base ${base}, ${water}.`;
  });

  const common = surfaces.length > 0 && grid.schemes[scheme].split === "free";
  const level = common ? `λ = ${amount(plan.level, "J")}/bit` : plan && "No common level";
  return [
    html(
      "div",
      {
        class: "ex-vessels",
        role: "img",
        "aria-label": `The price of a bit. ${described.join(" ")}`,
      },
      axis.labels("bottom", "J"),
      vessels,
      common && html("i", { class: "ex-level", style: `bottom: ${height(plan.level)}` }),
    ),
    Explorer.key({ base: "Base", fill: "Water" }, level),
  ];
};

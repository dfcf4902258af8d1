// Draws the plans that book/_tooling/site/explorer solved. Nothing is solved here.
(() => {
  "use strict";

  const root = document.getElementById("explorer");
  const one = (selector, within = root) => within.querySelector(selector);
  const all = (selector, within = root) => [...within.querySelectorAll(selector)];
  const data = JSON.parse(one("#ex-data").textContent);

  const number = new Intl.NumberFormat("en-GB", { maximumSignificantDigits: 4 }).format;
  const percent = (fraction) => `${100 * fraction}%`;
  const [low, high] = data.decades;
  const height = (price) => percent((Math.log10(price) - low) / (high - low));

  /** The plan at two slider positions, or null where the task is infeasible. */
  function lookUp(scheme, load, deadline) {
    const values = scheme.plans[load][deadline];
    return values && Object.fromEntries(data.fields.map((field, k) => [field, values[k]]));
  }

  function drawPriceAxis() {
    for (let power = low; power <= high; power++) {
      const tick = document.createElement("small");
      tick.textContent = number(10 ** power);
      tick.style.bottom = height(10 ** power);
      one(".ex-vessels").prepend(tick);
    }
  }

  function drawVessels(plan, scheme) {
    const descriptions = all(".ex-vessel").map((vessel, n) => {
      const wet = plan?.share[n] > 0;
      one(".ex-base", vessel).style.height = plan ? height(plan.base[n]) : 0;
      one(".ex-fill", vessel).style.height = wet ? height(plan.cost[n]) : 0;
      one("span", vessel).textContent = plan && !wet ? `${n + 1} dry` : n + 1;
      if (!plan) return `Device ${n + 1}: no plan.`;
      const water = wet ? `filled to ${number(plan.cost[n])}` : "dry";
      return `Device ${n + 1}: base ${number(plan.base[n])}, ${water}.`;
    });
    one(".ex-vessels").setAttribute("aria-label", `Vessels, in nJ/bit. ${descriptions.join(" ")}`);

    const common = plan && scheme.choosesSplit;
    one("#ex-level").hidden = !common;
    if (common) one("#ex-level").style.bottom = height(plan.level);
    const otherwise = plan ? "No common level" : "";
    one("#ex-level-value").textContent = common ? `λ = ${number(plan.level)}` : otherwise;
  }

  function drawShares(plan) {
    all("#ex-shares tbody tr").forEach((row, n) => {
      for (const cell of all("td", row)) {
        cell.textContent = plan ? number(plan[cell.dataset.field][n]) : "–";
      }
      row.style.setProperty("--length", `${plan ? plan.share[n] : 0}%`);
    });
  }

  function drawTimeline(plan, deadline) {
    all(".ex-lane").forEach((lane, n) => {
      const phases = ["map", "shuffle", "reduce"].map((phase) => {
        const bar = one(`.ex-${phase}`, lane);
        const time = plan ? plan[phase][n] : 0;
        bar.hidden = time === 0;
        bar.style.width = percent(time / deadline);
        return `${phase} ${number(time)} ms`;
      });
      one("em", lane).hidden = !plan || plan.share[n] > 0;
      lane.setAttribute("aria-label", `Device ${n + 1}: ${plan ? phases.join(", ") : "no plan"}`);
    });
    one("#ex-end").textContent = `deadline, ${number(deadline)} ms`;
  }

  function drawEnergies(chosen, load, deadline) {
    const plans = Object.values(data.schemes).map((scheme) => lookUp(scheme, load, deadline));
    const most = Math.max(...plans.map((plan) => plan?.energy ?? 0));
    for (const row of all("#ex-energy tbody tr")) {
      const scheme = data.schemes[row.dataset.scheme];
      const plan = lookUp(scheme, load, deadline);
      const [energy, ratio] = all("td", row);
      energy.textContent = plan ? number(plan.energy) : "infeasible";
      ratio.textContent = plan ? number(plan.ratio) : "–";
      row.style.setProperty("--length", percent(plan ? plan.energy / most : 0));
      row.setAttribute("aria-current", scheme === chosen);
    }
  }

  function summary(plan, scheme, load, deadline) {
    if (!plan) {
      return (
        `Infeasible for ${scheme.label}. ` +
        `The largest load for this deadline is ${number(scheme.maxLoad[deadline])} kb, and ` +
        `the shortest deadline for this load is ${number(scheme.minDeadline[load])} ms.`
      );
    }
    const spends = `${scheme.label} spends ${number(plan.energy)} mJ.`;
    if (!scheme.choosesSplit) {
      return `${spends} The split is equal, so the devices have no common water level.`;
    }
    const busy = plan.share.filter((share) => share > 0).length;
    const level = `The water level is ${number(plan.level)} nJ/bit`;
    return `${spends} ${level}, with ${busy} of ${plan.share.length} devices taking part.`;
  }

  /** Label a slider with the value of its stop, and return the stop's index. */
  function readSlider(name, stops, unit, spokenUnit) {
    const slider = one(`#ex-${name}`);
    const value = number(stops[slider.valueAsNumber]);
    slider.setAttribute("aria-valuetext", `${value} ${spokenUnit}`);
    one(`#ex-${name}-value`).textContent = `${value} ${unit}`;
    return slider.valueAsNumber;
  }

  function draw() {
    const load = readSlider("load", data.loads, "kb", "kilobits");
    const deadline = readSlider("deadline", data.deadlines, "ms", "milliseconds");
    const scheme = data.schemes[one("[name=ex-scheme]:checked").value];
    const plan = lookUp(scheme, load, deadline);
    root.classList.toggle("ex-infeasible", !plan);
    one("#ex-status").textContent = summary(plan, scheme, load, deadline);
    drawVessels(plan, scheme);
    drawShares(plan);
    drawTimeline(plan, data.deadlines[deadline]);
    drawEnergies(scheme, load, deadline);
  }

  root.addEventListener("input", draw);
  // On the way back to this page, a browser restores the controls without an input event.
  window.addEventListener("pageshow", () => setTimeout(draw));
  drawPriceAxis();
  draw();
  root.hidden = false;
  document.querySelector(".explorer-still").hidden = true;
})();

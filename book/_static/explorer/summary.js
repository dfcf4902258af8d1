// An answer in a sentence or two, which a screen reader announces.
"use strict";

{
  const { amount } = Explorer;

  const infeasible = (label, { maxLoad, minDeadline }) =>
    minDeadline === null
      ? `Infeasible for ${label}. A device that must send has zero gain, so no deadline works.`
      : `Infeasible for ${label}. ` +
        `The largest load for this deadline is ${amount(maxLoad, "b", 4)}, and ` +
        `the shortest deadline for this load is ${amount(minDeadline, "s", 4)}.`;

  /** For a figure that stores no more of a plan than that it exists. */
  const feasibility = ({ plans }) => {
    if (plans.blind) return "Feasible with a free split, and with an equal one.";
    return plans.opt
      ? "Feasible with a free split only."
      : "Infeasible, however the load is split.";
  };

  Explorer.summary = (answer, grid) => {
    if (!("energy" in grid.fields)) return feasibility(answer);
    const { label, split } = grid.schemes[answer.scheme];
    const [plan, reason] = [answer.plans[answer.scheme], answer.reasons[answer.scheme]];
    if (!plan)
      return reason ? `${label} has no plan: ${reason}.` : infeasible(label, answer.edges[split]);

    const spends = `${label} spends ${amount(plan.energy, "J", 4)}`;
    const busy = plan.share.filter((share) => share > 0).length;
    const takingPart = `with ${busy} of ${plan.share.length} devices taking part`;
    if (!("level" in plan) || !busy) return `${spends}, ${takingPart}.`;
    if (split === "equal") {
      return `${spends}. The split is equal, so the devices have no common water level.`;
    }
    return `${spends}. The water level is ${amount(plan.level, "J")}/bit, ${takingPart}.`;
  };
}

// The rankings of core/front/choice.cc, for a filtered front in a page that may have no server.
// The browser tests hold the two to the same choices.
import type { Column } from "./columns";
import type { Trial } from "./trial";

export type Range = [low: number, high: number];

const PENALTY = 1e6;
const TIE_BREAK = 1e-6;

/** The range of a column without its penalty values, as in core/util/ordinary_range.cc. */
export function ordinaryRange(trials: Trial[], { field, sign }: Column): Range | undefined {
  const distinct = new Set(trials.map((trial) => sign * trial.get(field)));
  distinct.delete(Number.NaN);
  const values = Float64Array.from(distinct).sort();
  if (values.length === 0) return undefined;
  const low = values[0];
  let high = values[values.length - 1];
  for (let i = Math.max(2, values.length >> 2); i < values.length; i++) {
    if ((values[i] / 2 - values[i - 1] / 2) / (i < 4 ? 1e5 : 100) > values[i - 1] / 2 - low / 2) {
      high = values[i - 1];
      break;
    }
  }
  return sign > 0 ? [low, high] : [-high, -low];
}

/** 0 for the best value of the range and 1 for its worst. */
export function shortfall(value: number, [low, high]: Range, sign: number): number {
  const half = sign > 0 ? value / 2 - low / 2 : high / 2 - value / 2;
  return high > low ? Math.min(half / (high / 2 - low / 2), PENALTY) : Math.sign(half);
}

function best(
  front: Trial[],
  objectives: Column[],
  score: (shortfalls: number[]) => number,
): Trial | undefined {
  const ranges = objectives.map((column) => ordinaryRange(front, column) ?? ([0, 0] as Range));
  let winner: Trial | undefined;
  let top = Number.NEGATIVE_INFINITY;
  for (const trial of front) {
    const value = score(objectives.map((c, j) => shortfall(trial.get(c.field), ranges[j], c.sign)));
    if (value > top) [winner, top] = [trial, value];
  }
  return winner;
}

const sum = (values: number[]): number => values.reduce((a, b) => a + b, 0);

export function knee(front: Trial[], objectives: Column[]): Trial | undefined {
  return best(front, objectives, (shortfalls) => {
    const bulge = 1 - sum(shortfalls);
    const worst = Math.max(...shortfalls);
    return bulge > TIE_BREAK ? bulge + TIE_BREAK * (1 - worst) : -worst + TIE_BREAK * bulge;
  });
}

export function compromise(
  front: Trial[],
  objectives: Column[],
  weights: number[],
): Trial | undefined {
  const heaviest = Math.max(...weights);
  return best(front, objectives, (shortfalls) => {
    const weighted = shortfalls.map((value, j) => (heaviest ? weights[j] / heaviest : 1) * value);
    return 1 - Math.max(...weighted) - TIE_BREAK * sum(weighted);
  });
}

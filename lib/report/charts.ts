// Charts are drawn here as static SVG, so the page needs no script.

import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { clamp } from '../math/statistics.js';
import type { Convergence } from '../methods/details.js';
import { percent } from '../wording.js';
import { Markup } from './html.js';
import { ticksFor } from './ticks.js';

/** From the Okabe–Ito palette, which colour-blind readers can tell apart. */
export const COLOURS = {
  grey: '#b4b9c0',
  darkGrey: '#6e7781',
  blue: '#0072b2',
  red: '#d55e00',
  green: '#009e73',
};

/** About a phone's width, so that text keeps its size there. Wide screens show charts side by side. */
const WIDTH = 380;
/** The room beside an axis, into which its outer labels may reach. */
const MARGIN = 20;
const MAX_CURVE_POINTS = 200;

export function draw(description: string, options: Plot.PlotOptions): Markup {
  const { document } = parseHTML('<html><body></body></html>');
  const chart = Plot.plot({
    document,
    width: WIDTH,
    style: { fontSize: '12px', fontFamily: 'inherit' },
    ...options,
  });
  chart.setAttribute('role', 'img');
  chart.setAttribute('aria-label', description);
  return new Markup(chart.outerHTML.replace(/(="-?\d+\.\d\d)\d+"/g, '$1"'));
}

/** The options for a linear x axis whose labels fit, whatever its range. */
export function xAxis(
  values: readonly number[],
  {
    label = null as string | null,
    marginLeft = MARGIN,
    unit = '',
    padding = 0,
    isWhole = false,
    grid = false,
  } = {},
): Plot.PlotOptions {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const room = most > least ? padding * most - padding * least : Math.abs(least) / 100 || 1;
  const domain = [least - room, most + room] as const;
  const { ticks, tickFormat } = ticksFor(domain, WIDTH - marginLeft - MARGIN, MARGIN, unit);
  const x = {
    label,
    domain,
    grid,
    ticks: isWhole ? ticks.filter(Number.isInteger) : ticks,
    tickFormat,
  };
  return { marginLeft, marginRight: MARGIN, x };
}

export interface Series {
  colour: string;
  values: number[];
}

export function scatterChart(points: readonly { x: number; y: number; colour: string }[]): Markup {
  return draw('The sampled rows along their first two principal components', {
    height: 320,
    margin: 22,
    inset: 6,
    x: { ticks: [], label: 'first component' },
    y: { ticks: [], label: 'second component' },
    color: { type: 'identity' },
    marks: [
      Plot.frame({ stroke: '#d5d9de' }),
      Plot.dot(points, { x: 'x', y: 'y', fill: 'colour', r: 2.2, fillOpacity: 0.65 }),
    ],
  });
}

const BINS = 20;
/** Values that lie on a finer grid than this fill the bins evenly enough. */
const MAX_GRID_STEPS = 1000;

/** The spacing of sorted values that lie on a coarse grid, such as whole hours or tenths. */
function gridOf(sorted: readonly number[]): number | undefined {
  const gaps = sorted.slice(1).map((value, at) => value - sorted[at]);
  const least = Math.min(...gaps.filter(Boolean));
  const isGrid =
    (sorted[sorted.length - 1] - sorted[0]) / least <= MAX_GRID_STEPS &&
    gaps.every((gap) => Math.abs(gap / least - Math.round(gap / least)) < 1e-3);
  return isGrid && Number.isFinite(least) ? least : undefined;
}

/** Two samples of a number, each as shares of its own rows. */
export function histogramChart([first, second]: readonly Series[]): Markup {
  const all = [...first.values, ...second.values].sort((a, b) => a - b);
  // The outermost hundredth goes into the end bins, or one outlier would flatten the rest.
  const [low, high] = [0.005, 0.995].map((share) => all[Math.round(share * (all.length - 1))]);
  // Bins that held unequal numbers of a grid's values would look like a comb.
  const grid = gridOf(all.filter((value) => value >= low && value <= high));
  const step = Math.max(
    grid
      ? grid * Math.ceil((Math.round((high - low) / grid) + 1) / BINS)
      : (high / BINS - low / BINS) * 1.0001 || 1,
    // A narrower bin would vanish in rounding.
    Math.abs(low) * 1e-14,
  );
  const start = Math.max(-Number.MAX_VALUE, low - (low === high ? step : (grid ?? 0)) / 2);
  const binOf = (value: number): number => Math.floor(value / step - start / step);
  const bins = Math.min(BINS, binOf(high) + 1);
  const edgeOf = (bin: number): number =>
    Math.min(Number.MAX_VALUE, 2 * (start / 2 + bin * (step / 2)));
  const shares = ({ values }: Series): { from: number; share: number }[] => {
    const edges = Array.from({ length: bins }, (_, bin) => ({ from: edgeOf(bin), share: 0 }));
    for (const value of values) edges[clamp(binOf(value), 0, bins - 1)].share += 1 / values.length;
    return edges;
  };
  const outline = shares(second);
  const axis = xAxis([start, edgeOf(bins)], {
    marginLeft: 46,
    isWhole: all.every(Number.isInteger),
  });
  return draw('Two distributions of a feature', {
    height: 150,
    marginTop: 8,
    marginBottom: 24,
    ...axis,
    y: { label: null, ticks: 3, tickFormat: percent },
    marks: [
      Plot.rectY(shares(first), {
        x1: 'from',
        x2: (_, bin) => edgeOf(bin + 1),
        y: 'share',
        fill: first.colour,
        fillOpacity: 0.5,
      }),
      Plot.lineY([...outline, { from: edgeOf(bins), share: outline[bins - 1].share }], {
        x: 'from',
        y: 'share',
        stroke: second.colour,
        strokeWidth: 2,
        curve: 'step-after',
      }),
    ],
  });
}

export function convergenceChart({ evaluations, fitness }: Convergence): Markup {
  const step = Math.ceil(fitness.length / MAX_CURVE_POINTS);
  const points = fitness
    .map((value, at) => [evaluations[at], value])
    .filter((_, at) => at % step === 0 || at === fitness.length - 1);
  return draw('The best fitness against the evaluations spent', {
    height: 200,
    marginTop: 24,
    marginBottom: 38,
    ...xAxis(
      points.map(([spent]) => spent),
      { label: 'evaluations', marginLeft: 60, isWhole: true },
    ),
    y: { label: 'best fitness', grid: true, ticks: 5, nice: true },
    marks: [
      Plot.line(points, { stroke: COLOURS.green, strokeWidth: 2, marker: points.length === 1 }),
    ],
  });
}

import * as Plot from '@observablehq/plot';
import { type Curves, RECALL_STEPS } from '../metrics/curves.js';
import type { SizeCurve } from '../metrics/size-curve.js';
import { percent } from '../wording.js';
import { COLOURS, draw, xAxis } from './charts.js';
import type { JudgementContents } from './contents.js';
import type { Markup } from './html.js';
import { distinctNames } from './names.js';

/** So many characters fit across a chart. */
const MAX_NAME_LENGTH = 44;

interface Interval {
  name: string;
  colour: string;
  centre: number;
  margin: number;
  /** Single measurements, drawn as grey dots. */
  values?: number[];
}

/** A row for each interval. Its name stands above it, where it has the chart's whole width. */
function intervalChart(
  description: string,
  intervals: readonly Interval[],
  {
    label,
    unit,
    rules = [],
  }: { label: string; unit?: string; rules?: { x: number; dash: string }[] },
): Markup {
  const names = distinctNames(
    intervals.map(({ name }) => name),
    MAX_NAME_LENGTH,
  );
  const rows = intervals.map(({ colour, centre, margin }, y) => ({
    y,
    colour,
    x: centre,
    x1: centre - margin,
    x2: centre + margin,
  }));
  const dots = intervals.flatMap(({ values = [] }, y) => values.map((x) => ({ x, y })));
  const reach = [
    ...rows.flatMap(({ x1, x2 }) => [x1, x2]),
    ...[...dots, ...rules].map(({ x }) => x),
  ];
  return draw(description, {
    height: 52 + 42 * rows.length,
    marginTop: 12,
    marginBottom: 40,
    ...xAxis(reach, { label, unit, padding: 0.05, grid: rules.length === 0 }),
    y: { type: 'point', domain: [...rows.keys()], axis: null },
    color: { type: 'identity' },
    marks: [
      ...rules.map(({ x, dash }) =>
        Plot.ruleX([x], { stroke: COLOURS.grey, strokeDasharray: dash }),
      ),
      Plot.ruleY(rows, { y: 'y', stroke: '#e1e4e8' }),
      Plot.text(rows, {
        y: 'y',
        text: ({ y }) => names[y],
        frameAnchor: 'left',
        dx: -18,
        dy: -16,
        fill: 'currentColor',
        stroke: '#fff',
        strokeWidth: 5,
      }),
      Plot.dot(dots, { x: 'x', y: 'y', r: 3.5, fill: COLOURS.grey }),
      Plot.ruleY(rows, { x1: 'x1', x2: 'x2', y: 'y', stroke: 'colour', strokeWidth: 2 }),
      Plot.dot(rows, { x: 'x', y: 'y', r: 5, fill: 'colour' }),
    ],
  });
}

/** Each fold as a dot, and their mean with one standard deviation either side. */
export function comparisonChart(
  { results }: JudgementContents,
  measure: 'gmean' | 'averagePrecision',
  label: string,
): Markup {
  const intervals = results.map((result) => ({
    name: result.method,
    colour: COLOURS.blue,
    centre: result[measure],
    margin: result.spread[measure],
    values: result.folds.slice(0, 100).map((fold) => fold[measure]),
  }));
  return intervalChart(`Each method's ${label} in each fold`, intervals, { label });
}

export interface QualityEstimate {
  name: string;
  colour: string;
  quality: number;
  margin: number;
}

/** Samples' shares of the average precision, against all rows' and the share that was asked for. */
export function qualityChart(estimates: readonly QualityEstimate[], wanted: number): Markup {
  const intervals = estimates.map(({ name, colour, quality, margin }) => ({
    name,
    colour,
    centre: 100 * quality,
    margin: 100 * margin,
  }));
  return intervalChart('The share of the average precision that each sample keeps', intervals, {
    label: "share of all rows' average precision",
    unit: '%',
    rules: [
      { x: 100, dash: 'none' },
      { x: 100 * wanted, dash: '4' },
    ],
  });
}

/** The Okabe–Ito palette, with black for no resampling. Further methods are not drawn. */
export const LINE_COLOURS = [
  '#000000',
  COLOURS.blue,
  COLOURS.red,
  COLOURS.green,
  '#cc79a7',
  '#e69f00',
  '#56b4e9',
  '#8c8c8c',
];
/** A share that rests on fewer rows of either side is mostly chance. */
const MIN_CALIBRATION_ROWS = 25;
const FRAME = {
  height: 260,
  marginLeft: 56,
  marginTop: 24,
  marginBottom: 38,
  color: { type: 'identity' },
} as const;

type Point = { x: number; y: number };

function linesOf(series: Point[][], marker: boolean): Plot.Markish[] {
  return series
    .slice(0, LINE_COLOURS.length)
    .map((points, at) =>
      Plot.line(points, { x: 'x', y: 'y', stroke: LINE_COLOURS[at], strokeWidth: 2, marker }),
    );
}

export function precisionRecallChart(curves: readonly Curves[]): Markup {
  return draw('Precision against recall for each method', {
    ...FRAME,
    x: { label: 'recall', domain: [0, 1], ticks: 5 },
    y: { label: 'precision', domain: [0, 1], ticks: 5, grid: true },
    marks: linesOf(
      curves.map(({ precision }) => precision.map((y, at) => ({ x: (at + 1) / RECALL_STEPS, y }))),
      false,
    ),
  });
}

/** Joins neighbouring ranges until each has enough rows of both sides. What is left over joins the last. */
export function pooled(ranges: Curves['calibration']): Curves['calibration'] {
  const isFull = ({ rows, predicted, actual }: Curves['calibration'][number]): boolean =>
    Math.min(Math.max(predicted, actual), rows - Math.min(predicted, actual)) >=
    MIN_CALIBRATION_ROWS;
  const pools: Curves['calibration'] = [];
  const join = (range: Curves['calibration'][number]): void => {
    const last = pools[pools.length - 1];
    for (const name of ['rows', 'predicted', 'actual'] as const) last[name] += range[name];
  };
  for (const range of ranges.filter(({ rows }) => rows > 0)) {
    if (pools.length === 0 || isFull(pools[pools.length - 1])) pools.push({ ...range });
    else join(range);
  }
  if (pools.length > 1 && !isFull(pools[pools.length - 1]))
    join(pools.pop() as Curves['calibration'][number]);
  return pools;
}

export function calibrationChart(curves: readonly Curves[]): Markup {
  // Square roots spread out the small probabilities, and still show 0.
  const axis = {
    type: 'sqrt',
    domain: [0, 1],
    ticks: [0, 0.01, 0.1, 0.3, 0.6, 1],
    tickFormat: '.0%',
  } satisfies Plot.ScaleOptions;
  const series = curves.map(({ calibration }) =>
    pooled(calibration).map(({ rows, predicted, actual }) => ({
      x: predicted / rows,
      y: actual / rows,
    })),
  );
  return draw('The true share of the rare class against its predicted probability', {
    ...FRAME,
    x: { ...axis, label: 'predicted probability' },
    y: { ...axis, label: 'true share', grid: true },
    marks: [
      Plot.line(
        [
          [0, 0],
          [1, 1],
        ],
        { stroke: COLOURS.grey, strokeDasharray: '4' },
      ),
      ...linesOf(series, true),
    ],
  });
}

/** The first line is the whole table's average precision. */
export function sizeChart(
  { points }: SizeCurve,
  methods: readonly string[],
  whole: number,
): Markup {
  const least = Math.min(...points.map(({ rowsKept }) => rowsKept));
  const series = methods.map((method) =>
    points
      .filter((point) => point.method === method)
      .map((point) => ({ x: point.rowsKept, y: point.averagePrecision })),
  );
  return draw('Average precision against the share of the rows kept', {
    ...FRAME,
    x: {
      label: 'rows kept',
      type: 'log',
      ticks: shareTicks(least),
      tickFormat: percent,
    },
    y: { label: 'average precision', grid: true, ticks: 5, nice: true },
    marks: linesOf([[least, 1].map((x) => ({ x, y: whole })), ...series], true),
  });
}

/** The more powers of ten a logarithmic axis spans, the fewer of its ticks have room for a label. */
function shareTicks(least: number): number[] {
  const ticks =
    least >= 1e-3
      ? [1e-3, 0.003, 0.01, 0.03, 0.1, 0.3, 1]
      : least >= 1e-5
        ? [1e-5, 1e-4, 1e-3, 0.01, 0.1, 1]
        : [1e-6, 1e-3, 1];
  return ticks.filter((tick) => tick >= least);
}

import { type Bits, countBits, emptyBits, membersOf, setBit } from '../math/bits.js';
import { RandomStream } from '../math/random.js';
import { sequence } from '../math/sequences.js';
import { clamp } from '../math/statistics.js';
import { binaryCoding } from './binary-coding.js';
import { Chc, type ChcSettings, type History } from './chc.js';
import {
  FullSelectionCounter,
  MajoritySelectionCounter,
  type NearestNeighborCounter,
  type TwoClasses,
} from './nearest-neighbor.js';

const BALANCE_PENALTY = 0.2;
const BOTH_CLASSES_STRATA = 5;

export interface SelectionTarget {
  /** How many majority rows should be selected, beside all of the minority. It may be fractional. */
  majorityRows: number;
  /** Whether minority rows may be dropped too. The target then shrinks with them. */
  bothClasses: boolean;
}

/** What need not be worked out again when a survivor is scored on another window. */
interface CachedScores {
  penalty: number;
  /** Where every window holds the whole minority. */
  minorityHits?: number;
  byWindow: number[];
}

/** The fitness of García and Herrera's evolutionary undersampling (2009), on all rows or a window. */
export class LocalFitness {
  readonly length: number;
  private readonly counter: NearestNeighborCounter;
  private readonly known = new WeakMap<Bits, CachedScores>();
  private readonly minorityBits: Bits;
  private readonly windows: Pick<TwoClasses, 'minority' | 'majority'>[];

  constructor(
    private readonly rows: TwoClasses,
    private readonly target: SelectionTarget,
    stream: RandomStream,
  ) {
    const { minority, majority } = rows;
    const { bothClasses } = target;
    this.length = majority.length + (bothClasses ? minority.length : 0);
    this.counter = bothClasses
      ? new FullSelectionCounter(rows)
      : new MajoritySelectionCounter(rows);
    this.minorityBits = emptyBits(this.length);
    if (bothClasses) for (const row of minority) setBit(this.minorityBits, row, true);

    const imbalance = Math.round(majority.length / Math.max(1, minority.length));
    const strata = clamp(
      bothClasses ? Math.min(BOTH_CLASSES_STRATA, minority.length) : imbalance,
      1,
      majority.length,
    );
    const stratify = (all: Int32Array): Int32Array[] => {
      const shuffled = stream.shuffle(all.slice());
      return sequence(strata).map((stratum) =>
        shuffled
          .subarray(
            Math.floor((stratum * all.length) / strata),
            Math.floor(((stratum + 1) * all.length) / strata),
          )
          .sort(),
      );
    };
    const minorities = bothClasses ? stratify(minority) : [];
    this.windows = stratify(majority).map((stratum, at) => ({
      minority: minorities[at] ?? minority,
      majority: stratum,
    }));
  }

  get windowed(): boolean {
    return this.windows.length > 1;
  }

  /** Without a generation, on all rows. */
  of(genes: Bits, generation?: number): number {
    const { counter, rows, windows } = this;
    const known = this.known.get(genes) ?? this.measure(genes);
    const window = generation === undefined ? windows.length : generation % windows.length;
    const { minority, majority } = windows[window] ?? rows;
    if (known.byWindow[window] === undefined) {
      const hits =
        (known.minorityHits ?? counter.countNearest(genes, minority, true)) *
        counter.countNearest(genes, majority, false);
      const gmean = hits === 0 ? 0 : Math.sqrt(hits / (minority.length * majority.length));
      known.byWindow[window] = gmean - known.penalty;
    }
    return known.byWindow[window];
  }

  private measure(genes: Bits): CachedScores {
    const { counter, rows, target } = this;
    const selectedMinority = countBits(genes, this.minorityBits);
    const selected = countBits(genes) - selectedMinority;
    const wanted = target.bothClasses
      ? (target.majorityRows * selectedMinority) / rows.minority.length
      : target.majorityRows;
    const known: CachedScores = {
      penalty: BALANCE_PENALTY * (selected === 0 ? 1 : Math.abs(1 - wanted / selected)),
      minorityHits: target.bothClasses
        ? undefined
        : counter.countNearest(genes, rows.minority, true),
      byWindow: [],
    };
    this.known.set(genes, known);
    return known;
  }
}

/** Runs EUS on one partition. Returns the last population's rows, as positions, from the best down. */
export function evolveLocally(
  rows: TwoClasses,
  target: SelectionTarget,
  settings: Omit<ChcSettings, 'windowed'>,
  finalists: number,
): { selections: Int32Array[]; history: History } {
  const fitness = new LocalFitness(rows, target, new RandomStream(...settings.seed, 'windows'));
  const chc = new Chc(binaryCoding(fitness.length), { ...settings, windowed: fitness.windowed });
  while (!chc.finished) {
    const { generation } = chc;
    chc.accept(chc.propose().map((genes) => fitness.of(genes, generation)));
  }
  const selections = chc.state.members
    .map((genes) => ({ genes, score: fitness.of(genes) }))
    .sort((a, b) => b.score - a.score)
    .slice(0, finalists)
    .map(({ genes }) =>
      target.bothClasses
        ? membersOf(genes)
        : Int32Array.from([...rows.minority, ...membersOf(genes).map((at) => rows.majority[at])]),
    );
  return { selections, history: chc.state.history };
}

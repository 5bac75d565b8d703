import { type Bits, countBits, emptyBits, membersOf, setBit } from '../math/bits.js';
import { Stream } from '../math/random.js';
import { sequence } from '../math/sequences.js';
import { clamp } from '../math/statistics.js';
import { binaryCoding } from './binary-coding.js';
import { Chc, type ChcSettings, type History } from './chc.js';
import {
  BothClassesJudge,
  MajorityJudge,
  type NearestJudge,
  type TwoClasses,
} from './nearest-neighbor.js';

const BALANCE_PENALTY = 0.2;
const BOTH_CLASSES_STRATA = 5;

export interface Aim {
  /** How many majority rows should be selected, beside all of the minority. It may be fractional. */
  majorityRows: number;
  /** Whether minority rows may be dropped too. The aim then shrinks with them. */
  bothClasses: boolean;
}

/** What need not be worked out again when a survivor is scored on another window. */
interface Known {
  penalty: number;
  /** Where every window holds the whole minority. */
  minorityHits?: number;
  byWindow: number[];
}

/** The fitness of García and Herrera's evolutionary undersampling (2009), on all rows or a window. */
export class LocalFitness {
  readonly length: number;
  private readonly judge: NearestJudge;
  private readonly known = new WeakMap<Bits, Known>();
  private readonly minorityBits: Bits;
  private readonly windows: Pick<TwoClasses, 'minority' | 'majority'>[];

  constructor(
    private readonly rows: TwoClasses,
    private readonly aim: Aim,
    stream: Stream,
  ) {
    const { minority, majority } = rows;
    const { bothClasses } = aim;
    this.length = majority.length + (bothClasses ? minority.length : 0);
    this.judge = bothClasses ? new BothClassesJudge(rows) : new MajorityJudge(rows);
    this.minorityBits = emptyBits(this.length);
    if (bothClasses) for (const row of minority) setBit(this.minorityBits, row, true);

    const imbalance = Math.round(majority.length / Math.max(1, minority.length));
    const strata = clamp(
      bothClasses ? Math.min(BOTH_CLASSES_STRATA, minority.length) : imbalance,
      1,
      majority.length,
    );
    const deal = (all: Int32Array): Int32Array[] => {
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
    const minorities = bothClasses ? deal(minority) : [];
    this.windows = deal(majority).map((stratum, at) => ({
      minority: minorities[at] ?? minority,
      majority: stratum,
    }));
  }

  get windowed(): boolean {
    return this.windows.length > 1;
  }

  /** Without a generation, on all rows. */
  of(genes: Bits, generation?: number): number {
    const { judge, rows, windows } = this;
    const known = this.known.get(genes) ?? this.measure(genes);
    const window = generation === undefined ? windows.length : generation % windows.length;
    const { minority, majority } = windows[window] ?? rows;
    if (known.byWindow[window] === undefined) {
      const hits =
        (known.minorityHits ?? judge.countNearest(genes, minority, true)) *
        judge.countNearest(genes, majority, false);
      const gmean = hits === 0 ? 0 : Math.sqrt(hits / (minority.length * majority.length));
      known.byWindow[window] = gmean - known.penalty;
    }
    return known.byWindow[window];
  }

  private measure(genes: Bits): Known {
    const { judge, rows, aim } = this;
    const selectedMinority = countBits(genes, this.minorityBits);
    const selected = countBits(genes) - selectedMinority;
    const wanted = aim.bothClasses
      ? (aim.majorityRows * selectedMinority) / rows.minority.length
      : aim.majorityRows;
    const known: Known = {
      penalty: BALANCE_PENALTY * (selected === 0 ? 1 : Math.abs(1 - wanted / selected)),
      minorityHits: aim.bothClasses ? undefined : judge.countNearest(genes, rows.minority, true),
      byWindow: [],
    };
    this.known.set(genes, known);
    return known;
  }
}

/** Runs EUS on one partition. Returns the last population's rows, as positions, from the best down. */
export function evolveLocally(
  rows: TwoClasses,
  aim: Aim,
  settings: Omit<ChcSettings, 'windowed'>,
  finalists: number,
): { selections: Int32Array[]; history: History } {
  const fitness = new LocalFitness(rows, aim, new Stream(...settings.seed, 'windows'));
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
      aim.bothClasses
        ? membersOf(genes)
        : Int32Array.from([...rows.minority, ...membersOf(genes).map((at) => rows.majority[at])]),
    );
  return { selections, history: chc.state.history };
}

import { RandomStream } from '../math/random.js';

/** How one kind of chromosome is made and varied. */
export interface Coding<Genes> {
  /** The first threshold on half the Hamming distance. */
  threshold: number;
  random(stream: RandomStream): Genes;
  hamming(a: Genes, b: Genes): number;
  cross(a: Genes, b: Genes, stream: RandomStream): [Genes, Genes];
  /** A copy of the best with about a third redrawn, for a restart. */
  diverge(best: Genes, stream: RandomStream): Genes;
}

export const REDRAWN_SHARE = 0.35;

export interface ChcSettings {
  population: number;
  evaluations: number;
  /** Whether each generation is scored on another part of the data. */
  windowed: boolean;
  seed: readonly (string | number)[];
}

/** For each generation, the evaluations spent so far and the best fitness. */
export interface History {
  evaluations: number[];
  fitness: number[];
}

/** All that a run needs to go on from between two generations. Members are sorted, best first. */
export interface ChcState<Genes> {
  members: Genes[];
  fitness: number[];
  threshold: number;
  restarts: number;
  history: History;
}

/**
 * Eshelman's CHC (1991). It does no scoring itself: `propose` says what to score, and `accept` takes
 * the scores. Each generation draws from a stream of its own, so a run can resume from its state.
 * Unlike Triguero et al. (2017) it does not cap the restarts: a run ends when its evaluations are spent.
 */
export class Chc<Genes extends object> {
  private proposal: Genes[] = [];
  private restarting = false;
  private readonly distances = new WeakMap<Genes, WeakMap<Genes, number>>();

  /** `initialMembers` take the place of some random members of the first generation. */
  constructor(
    private readonly coding: Coding<Genes>,
    private readonly settings: ChcSettings,
    private readonly initialMembers: readonly Genes[] = [],
    readonly state: ChcState<Genes> = {
      members: [],
      fitness: [],
      threshold: coding.threshold,
      restarts: 0,
      history: { evaluations: [], fitness: [] },
    },
  ) {}

  get generation(): number {
    return this.state.history.fitness.length;
  }

  get spent(): number {
    return this.state.history.evaluations.at(-1) ?? 0;
  }

  get finished(): boolean {
    return this.spent >= this.settings.evaluations;
  }

  /** The newcomers, and before them the members too where old scores came from another window. */
  propose(): Genes[] {
    const stream = new RandomStream(...this.settings.seed, 'generation', this.generation);
    const newcomers = this.generation === 0 ? this.firstGeneration(stream) : this.breed(stream);
    this.proposal = newcomers.slice(0, this.settings.evaluations - this.spent);
    return this.settings.windowed ? [...this.state.members, ...this.proposal] : this.proposal;
  }

  accept(scores: readonly number[]): void {
    const { state, proposal, settings } = this;
    const parents = state.members.length;
    const members = [...state.members, ...proposal];
    const fitness = settings.windowed ? scores : [...state.fitness, ...scores];
    // The sort is stable, so a child must beat a parent to replace it.
    const ranking = members
      .map((_, at) => at)
      .sort((a, b) => fitness[b] - fitness[a])
      .slice(0, settings.population);
    if (!this.restarting && ranking.every((at) => at < parents)) state.threshold--;
    state.members = ranking.map((at) => members[at]);
    state.fitness = ranking.map((at) => fitness[at]);
    state.history.evaluations.push(this.spent + proposal.length);
    state.history.fitness.push(state.fitness[0]);
  }

  private firstGeneration(stream: RandomStream): Genes[] {
    return Array.from(
      { length: this.settings.population },
      (_, at) => this.initialMembers[at] ?? this.coding.random(stream),
    );
  }

  private breed(stream: RandomStream): Genes[] {
    const { state, coding } = this;
    const order = stream.shuffle([...state.members]);
    const pairs = Array.from({ length: order.length >> 1 }, (_, at) => {
      const [a, b] = order.slice(2 * at, 2 * at + 2);
      return { a, b, half: this.hamming(a, b) / 2 };
    });
    // Generations in which nobody can mate would only lower the threshold, so it drops at once.
    const farthest = Math.max(0, ...pairs.map(({ half }) => half));
    state.threshold = Math.min(state.threshold, Math.ceil(farthest) - 1);
    this.restarting = state.threshold <= 0;
    if (!this.restarting) {
      return pairs
        .filter(({ half }) => half > state.threshold)
        .flatMap(({ a, b }) => coding.cross(a, b, stream));
    }
    const [best] = state.members;
    Object.assign(state, {
      members: [best],
      fitness: [state.fitness[0]],
      threshold: coding.threshold,
    });
    state.restarts++;
    return Array.from({ length: this.settings.population - 1 }, () => coding.diverge(best, stream));
  }

  /** Most members live for many generations, and meet each other again and again. */
  private hamming(a: Genes, b: Genes): number {
    const known = this.distances.get(a)?.get(b) ?? this.distances.get(b)?.get(a);
    if (known !== undefined) return known;
    const distance = this.coding.hamming(a, b);
    this.distances.set(a, (this.distances.get(a) ?? new WeakMap()).set(b, distance));
    return distance;
  }
}

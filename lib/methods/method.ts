import type { Task } from '../engine/task.js';
import type { Text } from '../messages.js';
import type { CheckedOptions, Options, OptionValues } from '../options/option.js';
import type { MethodContext } from './context.js';

/** A way to rebalance. It says which rows stay and which are added, and knows no format. */
export interface Method<Name extends string = string, Declared extends Options = Options> {
  /** As --method takes it. */
  name: Name;
  /** One line for --help. */
  about: Text;
  /** Whether it raises classes to a target, lowers them to one, or removes what it must. */
  effect: 'raise' | 'lower' | 'clean';
  /** Any other option is refused, so that none is ignored. */
  options: Declared;
  /** Whether --scale bears on it. */
  usesDistances?: boolean;
  /** Whether it looks at nothing but the labels. */
  ignoresFeatures?: boolean;
  /** Whether it only compares the cells of a column, as trees do, and so has no use for their range or decimals. */
  scaleInvariant?: boolean;
  /** Whether it needs no more of the features than the search does, so that a sparse table can stay sparse. */
  staysSparse?: boolean;
  /** Whether --model can save what it trains. `run` then gets `model`. */
  trainsModel?: boolean;
  /** Whether its rows mislead a model without their weights, which it then always adds. */
  needsWeights?: boolean;
  /** Whether its weighted rows stand for the input's, and not just for the classes' sizes. */
  unbiased?: boolean;
  /** Whether it works out its own size, so that no count is known before it has run. */
  choosesSize?: boolean;
  /** Where an option changes any of the above: what holds instead. It sees no defaults. */
  traitsWith?(
    options: CheckedOptions<Declared> & { model?: boolean },
  ):
    | Pick<
        Method,
        | 'ignoresFeatures'
        | 'scaleInvariant'
        | 'staysSparse'
        | 'needsWeights'
        | 'unbiased'
        | 'choosesSize'
      >
    | undefined;
  /** Every task that it gives the planner itself. */
  tasks?: readonly Task[];
  /** Refuses options that do not go together, before any work is done. It sees no defaults. */
  check?(options: CheckedOptions<Declared>): void;
  run(context: MethodContext, options: OptionValues<Declared> & { model?: boolean }): Promise<void>;
}

export function defineMethod<const Name extends string, Declared extends Options>(
  method: Method<Name, Declared>,
): Method<Name, Declared> {
  return method;
}

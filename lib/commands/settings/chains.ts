import * as z from 'zod/mini';
import { flagOf, joined, mention, say } from '../../messages.js';
import { METHODS, type MethodName, methodNamed, methodOf } from '../../methods/registry.js';
import { GROWTH_OPTIONS } from '../../methods/shared-options.js';
import { checkOptions } from '../../options/check.js';
import { invalidOption, type Option, type Options, type OptionType } from '../../options/option.js';
import { textual } from '../../options/types.js';
import { listed, quoted } from '../../wording.js';
import { METHOD_OPTIONS, type StepOptions } from './method-options.js';

export interface Step extends StepOptions {
  method: string;
  /** Whether to train the ensemble. */
  model?: boolean;
}

/** The ways to say how many rows each class should have. They exclude each other. */
export const COUNT_OPTIONS = Object.keys(GROWTH_OPTIONS);

export const METHOD_NAME = {
  type: textual('name', z.string({ error: 'must be a name' })) as OptionType<
    string,
    MethodName | (string & {})
  >,
  help: 'a method, or a chain such as rus:ratio=0.1+smote',
} satisfies Option;

/** Reads "rus:ratio=0.1+smote:k=3". In a value, a backslash keeps the next character plain. */
export function parseChain(text: string): Step[] {
  return splitUnescaped(text, '+').map((step) => {
    const [method, ...pairs] = splitUnescaped(step, ':');
    const options = new Map<string, unknown>();
    for (const pair of pairs) readPair(pair, options);
    return parseStep({ ...Object.fromEntries(options), method: method.trim() });
  });
}

function splitUnescaped(text: string, mark: string): string[] {
  return text.split(new RegExp(`(?<=(?:^|[^\\\\])(?:\\\\\\\\)*)[${mark}]`));
}

/** Adds "option=value" to a step's options. A switch may stand alone. */
function readPair(pair: string, options: Map<string, unknown>): void {
  const [, flag = '', written] = /^([a-z-]+)(?:=(.+))?$/is.exec(pair.trim()) ?? [];
  const name = flag.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
  const type = typeOf(name);
  const value = written ?? (type && !type.argument ? 'true' : undefined);
  if (value === undefined)
    throw invalidOption(
      say`{method}: write ${quoted(pair)} as option=value, as in rus:ratio=0.1+smote.`,
    );
  const text = value.replace(/\\(.)/gs, '$1');
  options.set(name, type ? type.fromText(text, options.get(name)) : text);
}

function typeOf(option: string): OptionType | undefined {
  return Object.hasOwn(METHOD_OPTIONS, option)
    ? (METHOD_OPTIONS as Options)[option].type
    : undefined;
}

/** Checks one step: a method's name, or an object of `method` and its options. */
export function parseStep(given: unknown): Step {
  const { method = '', ...options } = checkOptions(
    { ...METHOD_OPTIONS, method: METHOD_NAME },
    typeof given === 'string' ? { method: given } : given,
  );
  if (!METHODS.has(method)) {
    throw invalidOption(
      say`{method}: there is no method ${quoted(method)}. Choose one of ${listed([...METHODS.keys()])}.`,
    );
  }
  const step = { method, ...options };
  for (const [option, value] of Object.entries(options))
    if (!accepts(step, option, value)) throw unused(option, [step], value);
  requireOneCount(options);
  return step;
}

/** A chain as `parseChain` reads it. */
export function formatChain(steps: readonly Step[]): string {
  const pairsOf = ([name, value]: [string, unknown]): string[] =>
    (typeOf(name) as OptionType)
      .toText(value)
      .map((text) => `${flagOf(name).slice(2)}=${text.replace(/[\\+:]/g, '\\$&')}`);
  return steps
    .map(({ method, ...options }) =>
      [method, ...Object.entries(options).flatMap(pairsOf)].join(':'),
    )
    .join('+');
}

/** Gives each step the job's options that it accepts and has not set itself. One that no step takes is refused. */
export function shareOptions(
  chains: readonly Step[][],
  shared: StepOptions & { scale?: string; model?: true },
): Step[][] {
  requireOneCount(shared);
  const takes = (step: Step, [option, value]: [string, unknown]): boolean =>
    accepts(step, option, value) &&
    !(COUNT_OPTIONS.includes(option) ? COUNT_OPTIONS : [option]).some((rival) => rival in step);
  const given = Object.entries(shared).filter(([, value]) => value !== undefined);
  for (const entry of given)
    if (!chains.flat().some((step) => takes(step, entry)))
      throw unused(entry[0], chains.flat(), entry[1]);
  if (shared.maxRows !== undefined) for (const steps of chains) requireBudgetHolds(steps);
  for (const option of ['group', 'strata'] as const)
    if (shared[option] !== undefined) for (const steps of chains) requireAllHeed(steps, option);
  const filled = chains.map((steps) =>
    steps.map((bare) => {
      // The scale is one for the whole job, so no step holds it.
      const taken = given.filter((entry) => entry[0] !== 'scale' && takes(bare, entry));
      const step = { ...bare, ...Object.fromEntries(taken) };
      methodNamed(step.method).check?.(step);
      return step;
    }),
  );
  return filled.map((steps) => (needsOffsets(steps) ? withOffsets(steps) : steps));
}

/** A job's --max-rows speaks of its output, so no step may add rows after the last one that heeds it. */
function requireBudgetHolds(steps: readonly Step[]): void {
  const last = steps.findLastIndex((step) => accepts(step, 'maxRows'));
  const adding = steps.slice(last + 1).find(({ method }) => methodNamed(method).effect === 'raise');
  if (last >= 0 && adding)
    throw invalidOption(
      say`{maxRows} cannot hold, since ${adding.method} adds rows after ${steps[last].method}. To limit that step alone, write ${steps[last].method}:max-rows=N.`,
    );
}

/** A job's --group and --strata speak of its output, so no other step may drop rows as it likes. */
function requireAllHeed(steps: readonly Step[], option: string): void {
  const heeding = steps.find((step) => accepts(step, option));
  const dropping = steps.find(
    (step) => !accepts(step, option) && methodNamed(step.method).effect !== 'raise',
  );
  if (heeding && dropping)
    throw invalidOption(
      say`${mention(option)} cannot hold, since ${dropping.method} drops single rows. For one step alone, write ${heeding.method}:${option}=COLUMN.`,
    );
}

/** Offsets are right only if every step adds its own. */
export function withOffsets(steps: readonly Step[]): Step[] {
  const other = steps.find((step) => !givesOffsets(step));
  if (!other) return steps.map((step) => ({ ...step, offsets: true }));
  throw invalidOption(
    say`{offsets} needs each row's chance of being kept, which ${other.method} ${other.group === undefined ? 'does not tell' : 'does not tell for groups'}. Chain only guided and rus, or use {weights}.`,
  );
}

export function givesOffsets(step: Step): boolean {
  return accepts(step, 'offsets') && !step.replacement && step.group === undefined;
}

export function needsOffsets(steps: readonly Step[]): boolean {
  return steps.some(({ offsets }) => offsets);
}

function accepts(step: Step, option: string, value?: unknown): boolean {
  const { options, usesDistances = false, trainsModel = false } = methodNamed(step.method);
  if (option === 'scale') return usesDistances;
  if (option === 'model') return trainsModel;
  const { type } = options[option] ?? {};
  // The flag may take values that this method does not.
  return type !== undefined && (type === typeOf(option) || type.schema.safeParse(value).success);
}

function requireOneCount(options: object): void {
  const counts = COUNT_OPTIONS.filter((option) => option in options);
  if (counts.length > 1)
    throw invalidOption(
      say`${joined(
        counts.map((option) => mention(option)),
        ' and ',
      )} each set the counts. Give only one of them.`,
    );
}

function unused(option: string, steps: readonly Step[], value: unknown): Error {
  const cleaning =
    COUNT_OPTIONS.includes(option) &&
    steps.length > 0 &&
    steps.every(({ method }) => methodNamed(method).effect === 'clean');
  const names = [...new Set(steps.map(({ method }) => method))].join(' or ') || 'none';
  const cure = cleaning
    ? `, which cleans and does not balance. Drop it, or chain a method that does, as in ${steps[0].method}+rus`
    : '. Drop it, or choose a method that uses it';
  return invalidOption(
    say`${mention(option, value === 'auto' ? value : undefined)} has no effect on ${names}${cure}.`,
  );
}

export function needsWeights(steps: readonly Step[]): boolean {
  return steps.some((step) => step.offsets || methodOf(step).needsWeights);
}

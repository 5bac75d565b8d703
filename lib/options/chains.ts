import * as z from 'zod/mini';
import { METHODS, type MethodName } from '../methods/index.js';
import type { Method, StepOptions } from '../methods/method.js';
import { listed, quoted } from '../wording.js';
import { flagOf, invalid, parse, STEP } from './schemas.js';

export interface Step extends StepOptions {
  method: MethodName;
}

/** The ways to say how many rows each class should have. They exclude each other. */
export const COUNT_OPTIONS = ['ratio', 'target', 'overPercent'];

/** Reads "rus:ratio=0.1+smote:k=3". In a class's name, a backslash keeps the next character plain. */
export function parseChain(text: string): Step[] {
  const split = (whole: string, mark: string): string[] =>
    whole.split(new RegExp(`(?<=(?:^|[^\\\\])(?:\\\\\\\\)*)[${mark}]`));
  return split(text, '+').map((step) => {
    const [method, ...pairs] = split(step, ':');
    const options = new Map<string, unknown>();
    for (const pair of pairs) {
      const [, name, value] = /^([a-z-]+)=(.+)$/is.exec(pair.trim()) ?? [];
      if (!name)
        throw invalid(
          `--method: write ${quoted(pair)} as option=value, as in rus:ratio=0.1+smote.`,
        );
      const key = name.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
      const at = value.lastIndexOf('=');
      const className = value.slice(0, Math.max(0, at)).replace(/\\(.)/gs, '$1');
      options.set(
        key,
        key === 'target'
          ? { ...(options.get(key) as object), [className]: Number(value.slice(at + 1)) }
          : Number(value),
      );
    }
    return parseStep({ ...Object.fromEntries(options), method: method.trim() });
  });
}

export function parseStep(given: unknown): Step {
  const { method = '', ...options } = parse(
    { ...STEP, method: z.string({ error: 'must be a name' }) },
    typeof given === 'string' ? { method: given } : given,
  );
  if (!Object.hasOwn(METHODS, method)) {
    throw invalid(
      `--method: there is no method ${quoted(method)}. Choose one of ${listed(Object.keys(METHODS))}.`,
    );
  }
  const step = { method: method as MethodName, ...options };
  for (const option of Object.keys(options))
    if (!accepts(step, option)) throw unused(option, [step]);
  requireOneCount(options);
  return step;
}

/** A chain as `parseChain` reads it. */
export function formatChain(steps: readonly Step[]): string {
  const pairsOf = ([name, value]: [string, unknown]): string[] =>
    name === 'target'
      ? (value as [string, number][]).map(
          ([label, rows]) => `target=${label.replace(/[\\+:]/g, '\\$&')}=${rows}`,
        )
      : [`${flagOf(name).slice(2)}=${value}`];
  return steps
    .map(({ method, ...options }) =>
      [method, ...Object.entries(options).flatMap(pairsOf)].join(':'),
    )
    .join('+');
}

/** Gives each step the job's options that it honours and has not set itself. One that no step takes is refused. */
export function shareOptions(
  chains: readonly Step[][],
  shared: StepOptions & { scale?: string },
): Step[][] {
  requireOneCount(shared);
  const takes = (step: Step, option: string): boolean =>
    accepts(step, option) &&
    !(COUNT_OPTIONS.includes(option) ? COUNT_OPTIONS : [option]).some((own) => own in step);
  const given = Object.entries(shared).filter(
    ([, value]) => value !== undefined && value !== false,
  );
  for (const [option] of given)
    if (!chains.flat().some((step) => takes(step, option))) throw unused(option, chains.flat());
  return chains.map((steps) =>
    steps.map((step) => ({
      ...step,
      ...Object.fromEntries(given.filter(([option]) => option !== 'scale' && takes(step, option))),
    })),
  );
}

function accepts({ method }: Step, option: string): boolean {
  return ((METHODS[method] as Method).options as readonly string[]).includes(option);
}

function requireOneCount(options: object): void {
  const counts = COUNT_OPTIONS.filter((option) => option in options);
  if (counts.length > 1)
    throw invalid(
      `${counts.map(flagOf).join(' and ')} each set the counts. Give only one of them.`,
    );
}

function unused(option: string, steps: readonly Step[]): Error {
  const cleaning =
    COUNT_OPTIONS.includes(option) &&
    steps.length > 0 &&
    steps.every(({ method }) => METHODS[method].effect === 'clean');
  const names = [...new Set(steps.map(({ method }) => method))].join(' or ') || 'none';
  const cure = cleaning
    ? `, which cleans and does not balance. Drop it, or chain a method that does, as in ${steps[0].method}+rus`
    : '. Drop it, or choose a method that uses it';
  return invalid(`${flagOf(option)} has no effect on ${names}${cure}.`);
}

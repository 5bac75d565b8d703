import { EvenkeelError } from '../errors.js';
import { quoted } from '../wording.js';
import * as all from './all.js';
import type { Method } from './method.js';

export type AnyMethod = (typeof all)[keyof typeof all];
export type MethodName = AnyMethod['name'];

const EFFECTS = ['raise', 'lower', 'clean'];

/** By name, in the order of --help. */
export const METHODS: ReadonlyMap<string, Method> = new Map(
  (Object.values(all) as Method[])
    .sort(
      (a, b) => EFFECTS.indexOf(a.effect) - EFFECTS.indexOf(b.effect) || (a.name < b.name ? -1 : 1),
    )
    .map((method) => [method.name, method]),
);

export function methodNamed(name: string): Method {
  const method = METHODS.get(name);
  if (method) return method;
  throw new EvenkeelError(
    'UNSUPPORTED_VERSION',
    `The job needs the method ${quoted(name)}, which is newer than this evenkeel. Upgrade it.`,
  );
}

/** A step's method, with the traits that its options give it. */
export function methodOf(step: { method: string }): Method {
  const method = methodNamed(step.method);
  return { ...method, ...method.traitsWith?.(step) };
}

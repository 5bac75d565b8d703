// Python's front end: the engine's messages in the words that a Python caller knows.

import { LATER_CLASS } from '../commands/priors.js';
import { COMMANDS } from '../commands/registry.js';
import type { Summary, TableSummary } from '../commands/summary.js';
import { type Failure, textOf } from '../errors.js';
import { asFlag, flagOf, type Mention, type Spelling, spell } from '../messages.js';
import { onOff } from '../options/types.js';
import { printable, quoted } from '../wording.js';
import { renderResult, widthsIn } from './render.js';

/** How the caller's names differ from the engine's. */
export interface Caller {
  /** For options and terms, as `seed` is a Resampler's `random_state`. */
  names?: Record<string, string>;
  /** For classes that the engine knows by codes, with any quotes. */
  classes?: Record<string, string>;
  /** The input is a temporary copy of the caller's table. */
  copied?: boolean;
  /** The output is temporary, and the caller gets its weights and offsets as arrays. */
  inArrays?: boolean;
  /** The caller has imbalanced-learn's arguments, so advice on the engine's options is of no use. */
  compat?: boolean;
}

/** A result as Python prints it, and the lines that a notebook puts under its table. */
interface Shown {
  text: string;
  remarks: string[];
}

const NOT_ARGUMENTS: Record<string, string> = {
  json: 'the summary',
  help: 'evenkeel resample --help',
  cloud: 'cloud=True',
};

export function snakeCase(key: string): string {
  return flagOf(key).slice(2).replaceAll('-', '_');
}

export function inPython({ names = {}, classes = {} }: Caller = {}): Spelling {
  return (part: Mention) => {
    if ('key' in part) return quoted(snakeCase(part.key));
    if ('term' in part) return names[part.term] ?? part.term;
    if ('class' in part)
      return Object.hasOwn(classes, part.class) ? classes[part.class] : asFlag(part);
    const { option, value } = part;
    const name = names[option] ?? NOT_ARGUMENTS[option] ?? snakeCase(option);
    if (value !== undefined) return `${name}=${printable(literalOf(option, value))}`;
    const isSwitch = [...COMMANDS.values()].some(({ options }) => options[option]?.type === onOff);
    return isSwitch ? `${name}=True` : name;
  };
}

function literalOf(option: string, value: string | number): string {
  if (option === 'only' && !/['\\]/.test(String(value))) return `'${value}'`;
  return JSON.stringify(option === 'methods' ? [value] : value);
}

export function failureInPython(failure: Failure, caller: Caller): string {
  const text = textOf(failure);
  const meansSeed = [text].flat().some((part) => Object(part).key === 'randomState');
  return spell(text, inPython(caller)) + (meansSeed ? ' The seed is set by seed.' : '');
}

export function warningsInPython({ messages, warnings }: TableSummary, caller: Caller): string[] {
  if (!messages) return warnings;
  // The order of categories matters to no learner, and the caller cannot choose a temporary file's format.
  const own = messages.warnings.filter(
    ({ code }) => !(caller.inArrays && code === 'CATEGORIES_REORDERED'),
  );
  // Removing nothing is how imbalanced-learn's repeated editing ends.
  const said = caller.compat
    ? own.flatMap(({ code, text }) => (code === 'NOTHING_REMOVED' ? [] : [text]))
    : own;
  return said.map((each) => spell(each, inPython(caller)));
}

/**
 * Of two classes, a learner's offsets are for the one that sorts later, which only the caller can
 * tell. So `byLaterClass` shows the result once for each.
 */
export async function resultInPython(
  summary: TableSummary,
  caller: Caller,
): Promise<Shown & { byLaterClass?: Shown[] }> {
  const widthOf = await widthsIn(summary);
  const shown = (names: Caller['names']): Shown => {
    const spelling = inPython({ ...caller, names: { ...caller.names, ...names } });
    const notes = summary.messages?.notes.map((note) => spell(note, spelling)) ?? summary.notes;
    const own = { ...summary, notes, ...(caller.inArrays && { output: undefined }) };
    const { conclusion = notes } = summary as { conclusion?: string[] };
    return { text: renderResult(own, widthOf), remarks: conclusion };
  };
  const { offsetClass, classes } = summary as Summary;
  if (offsetClass === undefined || !caller.inArrays) return shown({});
  const named = classes.map(({ name }) => inPython(caller)({ class: name }));
  return { ...shown({}), byLaterClass: named.map((name) => shown({ [LATER_CLASS]: name })) };
}

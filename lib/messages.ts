// Messages as data. The engine refers to an option by its key, and each front end spells it: the
// command line as a flag, and Python as an argument. All of it is plain JSON.

import { count, printable, quoted, shellWord } from './wording.js';

/** Something in a sentence that a front end may know by another name. */
export type Mention =
  | { option: string; value?: string | number }
  | { class: string }
  /** What a caller gave as an option's key, and is none. */
  | { key: string }
  /** Words that stand as they are, unless the front end has its own. */
  | { term: string };

export type Text = string | readonly (string | Mention)[];

/** A warning or a note. */
export interface Message {
  code: string;
  /** The first sentence, which says what was found. */
  text: Text;
  /** The other sentences. */
  advice?: Text;
}

/** How a front end writes a mention. */
export type Spelling = (mention: Mention) => string;

const PLACEHOLDER = /\{([a-z]\w*)(?:=([^}]+))?\}/;

/**
 * A template in which `{maxRows}` mentions an option, and `{ratio=auto}` one with a value. Only its
 * literal parts are searched, so a user's text is never taken for a placeholder.
 */
export function say(literals: readonly string[], ...values: (Text | number)[]): Text {
  return joined(literals.flatMap((literal, at) => [mentionsIn(literal), values[at] ?? '']));
}

/** A template like `say` that starts with a code, as in "K_LOWERED: ". Its first literal full stop ends the `text`. */
export function message(
  [first, ...others]: readonly string[],
  ...values: (Text | number)[]
): Message {
  const [code] = first.split(': ');
  const literals = [first.slice(code.length + 2), ...others];
  const at = literals.findIndex((literal) => literal.includes('. '));
  if (at < 0) return { code, text: say(literals, ...values) };
  const end = literals[at].indexOf('. ') + 1;
  return {
    code,
    text: say([...literals.slice(0, at), literals[at].slice(0, end)], ...values.slice(0, at)),
    advice: say([literals[at].slice(end + 1), ...literals.slice(at + 1)], ...values.slice(at)),
  };
}

function mentionsIn(literal: string): Text {
  const found = PLACEHOLDER.exec(literal);
  if (!found) return literal;
  const [whole, option, value] = found;
  return joined([
    literal.slice(0, found.index),
    mention(option, Number.isNaN(Number(value)) ? value : Number(value)),
    mentionsIn(literal.slice(found.index + whole.length)),
  ]);
}

/** For an option or a value that is known only at run time. */
export function mention(option: string, value?: string | number): Text {
  return [value === undefined ? { option } : { option, value }];
}

export function className(name: string): Text {
  return [{ class: name }];
}

export function classNames(names: readonly string[], most?: number): Text {
  return listOf(names.map(className), most);
}

export function listOf(texts: readonly Text[], most = 40): Text {
  const shown = joined(texts.slice(0, most), ', ');
  return texts.length > most ? say`${shown} and ${count(texts.length - most)} more` : shown;
}

/** The result is a plain string unless it mentions something. */
export function joined(texts: readonly (Text | number)[], separator = ''): Text {
  const parts: (string | Mention)[] = [];
  for (const part of texts.flatMap((text, at) => [at > 0 ? separator : '', text].flat())) {
    const last = parts.length - 1;
    if (typeof part === 'object') parts.push(part);
    else if (typeof parts[last] === 'string') parts[last] += String(part);
    else if (part !== '') parts.push(String(part));
  }
  return parts.every((part) => typeof part === 'string') ? parts.join('') : parts;
}

/** All the sentences of a message. */
function wholeText({ text, advice }: Message): Text {
  return advice === undefined ? text : say`${text} ${advice}`;
}

export function distinct(messages: readonly Message[]): Message[] {
  return [...new Map(messages.map((each) => [spell(each), each])).values()];
}

export function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** The spelling of the command line and of the library. */
export const asFlag: Spelling = (part) => {
  if ('term' in part) return part.term;
  if ('key' in part) return quoted(part.key);
  if ('class' in part) return quoted(part.class);
  const { option, value } = part;
  return flagOf(option) + (value === undefined ? '' : ` ${printable(shellWord(String(value)))}`);
};

export function spell(said: Text | Message, spelling: Spelling = asFlag): string {
  if (typeof said === 'string') return said;
  if ('code' in said) return spell(wholeText(said), spelling);
  return said.map((part) => (typeof part === 'string' ? part : spelling(part))).join('');
}

import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { COMMANDS } from '../dist/lib/commands/registry.js';
import { EvenkeelError, packError, toFailure, unpackError } from '../dist/lib/errors.js';
import { className, mention, message, say, spell } from '../dist/lib/messages.js';
import { RUN_OPTIONS } from '../dist/lib/runtime/run-options.js';

/** The command line's own code, the report's styles and the kernels hold no sentence of the engine. */
const NOT_THE_ENGINE = /^(cli|kernels|report)\/|generated|^messages|command-line/;
const COMMENT = /^\s*(\/\/|\/?\*).*/gm;
/** And another program's flags, which no front end may respell. */
const ONLY_FOR_HELP = /examples: \[[^\]]*\]|moreHelp:\s*".*|aws glue .*? text\./g;

const sources = readdirSync('lib', { recursive: true, encoding: 'utf8' })
  .map((path) => path.replaceAll('\\', '/'))
  .filter((path) => path.endsWith('.ts') && !NOT_THE_ENGINE.test(path))
  .map((path) => [path, readFileSync(`lib/${path}`, 'utf8').replace(COMMENT, '')]);

const found = (pattern: RegExp) =>
  sources.flatMap(([path, code]) =>
    [...code.replace(ONLY_FOR_HELP, '').matchAll(pattern)].map(([, text]) => ({ path, text })),
  );

test('every placeholder names a declared option', () => {
  const declared = [RUN_OPTIONS, ...[...COMMANDS.values()].map(({ options }) => options)];
  const known = [...declared.flatMap(Object.keys), 'cloud', 'json', 'help'];
  const keys = found(/(?<![$\\]|\\[pPu])\{([a-z]\w*)(?:=[^}\n]+)?\}/g);
  expect(keys.length).toBeGreaterThan(100);
  expect(
    [...keys, ...found(/mention\('(\w+)'/g)].filter(({ text }) => !known.includes(text)),
  ).toEqual([]);
});

test('no sentence of the engine spells a flag', () => {
  expect(found(/(?<![(\w-])(--[a-z$][\w-]*)/g)).toEqual([]);
});

test('every warning and note starts with its code', () => {
  expect(found(/\bmessage`(?![A-Z_]+: )(.*)/g)).toEqual([]);
});

test("options are spelled as flags, and a user's text is left alone", () => {
  const text = say`Lower {maxRows}, or pass {ratio=auto} or ${mention('only', 'a b=c')} for ${'{force}'}.`;
  expect(spell(text)).toBe("Lower --max-rows, or pass --ratio auto or --only 'a b=c' for {force}.");
});

test('a message has its code, its first sentence and its advice apart', () => {
  expect(
    message`SMALL: Class ${className('a')} of ${'St. Ives'} is small. Try {k=1}. Or not.`,
  ).toEqual({
    code: 'SMALL',
    text: ['Class ', { class: 'a' }, ' of St. Ives is small.'],
    advice: ['Try ', { option: 'k', value: 1 }, '. Or not.'],
  });
});

test('an error keeps its mentions between threads', () => {
  const packed = packError(new EvenkeelError('OUTPUT_EXISTS', say`Pass {force}.`));
  expect(toFailure(unpackError(JSON.parse(JSON.stringify(packed))))).toEqual({
    code: 'OUTPUT_EXISTS',
    message: 'Pass --force.',
    text: ['Pass ', { option: 'force' }, '.'],
  });
});

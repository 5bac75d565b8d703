import P from 'parsimmon';
import { EvenkeelError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { say } from '../../messages.js';
import { count } from '../../wording.js';
import {
  type Comparison,
  type Condition,
  faultAt,
  type Literal,
  type Operator,
  type Place,
} from './condition.js';

const SHOWN_CHARACTERS = 24;
const VALUE = "a value such as 5, 'text' or DATE '2026-01-31'";
const RESERVED = /^(and|or|not|in|is|between|null|true|false)$/i;
const SPELLINGS: Record<string, Operator | undefined> = { '==': '=', '!=': '<>' };
const MIRRORED: Partial<Record<Operator, Operator>> = {
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
};

type Column = Omit<Comparison, 'operator' | 'literals'>;

/** Reads a condition in SQL. Nothing of it is ever run as code. */
export function parseCondition(text: string): Condition {
  if (text.length > LIMITS.condition.length)
    throw new EvenkeelError(
      'LIMIT_EXCEEDED',
      say`{where} is longer than ${count(LIMITS.condition.length)} characters, the limit.`,
    );
  const placeOf = (at: number): Place => ({ at, rest: text.slice(at, at + SHOWN_CHARACTERS) });
  const result = P.optWhitespace.then(grammarOf(placeOf)).parse(text);
  if (result.status) return result.value;
  const expected = result.expected.map((what) => (what === 'EOF' ? 'the end' : what));
  throw faultAt(
    placeOf(result.index.offset),
    `expected ${expected.join(' or ')}. A condition compares columns with values. Text stands in single quotes, and a name in double ones.`,
  );
}

function token(pattern: RegExp, expected: string, group = 0): P.Parser<string> {
  return P.regexp(pattern, group).desc(expected).skip(P.optWhitespace);
}

function keyword(word: string): P.Parser<string> {
  return token(new RegExp(`${word}(?![\\p{L}\\p{N}_])`, 'iu'), word);
}

function grammarOf(placeOf: (at: number) => Place): P.Parser<Condition> {
  const here = P((_, at) => P.makeSuccess(at, placeOf(at)));
  const [open, close] = [token(/\(/, '"("'), token(/\)/, '")"')];
  const quotedText = token(/'((?:[^']|'')*)'/, VALUE, 1).map((text) => text.replaceAll("''", "'"));
  const spelled = (kind: Literal['kind'], parser: P.Parser<string>): P.Parser<Literal> =>
    P.seqMap(here, parser, (place, text) => ({ ...place, kind, text }));
  const literal = P.alt<Literal>(
    spelled('number', token(/[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?(?![\w.])/i, VALUE)),
    spelled('text', quotedText),
    spelled('instant', token(/(date|timestamp(tz)?)(?=\s*')/i, VALUE).then(quotedText)),
    spelled('boolean', keyword('TRUE').or(keyword('FALSE'))),
    spelled('null', keyword('NULL')),
  ).desc(VALUE);
  const name = P.alt(
    token(/"((?:[^"]|"")*)"/, '', 1).map((text) => text.replaceAll('""', '"')),
    token(/[\p{L}_][\p{L}\p{M}\p{N}_$]*/u, '').assert((word) => !RESERVED.test(word), ''),
  ).desc("a column's name");
  const column = P.seqMap(here, name, (place, column): Column => ({ ...place, column }));
  const operator = token(/<>|[<>!=]=|[<>=]/, 'a comparison').map(
    (sign) => SPELLINGS[sign] ?? (sign as Operator),
  );
  const negation = keyword('NOT').atMost(1);
  const negated = (words: string[], not: Condition): Condition => (words[0] ? { not } : not);

  const testOf = (column: Column): P.Parser<Condition> => {
    const test = (operator: Operator, ...literals: Literal[]): Condition => ({
      ...column,
      operator,
      literals,
    });
    const list = P.sepBy1(literal, token(/,/, '","')).wrap(open, close);
    const among = keyword('IN')
      .then(list)
      .map((literals) => ({ ...test('='), literals }));
    const between = P.seqMap(
      keyword('BETWEEN').then(literal),
      keyword('AND').then(literal),
      (low, high) => ({ all: [test('>=', low), test('<=', high)] }),
    );
    return P.alt<Condition>(
      P.seqMap(operator, literal, test),
      P.seqMap(keyword('IS').then(negation), keyword('NULL').result(test('is null')), negated),
      P.seqMap(negation, P.alt<Condition>(among, between), negated),
      // A column of true and false is a condition by itself.
      P.succeed(test('=', { at: column.at, rest: column.rest, kind: 'boolean', text: 'TRUE' })),
    );
  };
  const comparison = P.alt<Condition>(
    P.seqMap(literal, operator, column, (value, sign, name) => ({
      ...name,
      operator: MIRRORED[sign] ?? sign,
      literals: [value],
    })),
    column.chain(testOf),
  );

  const factorAt = (depth: number): P.Parser<Condition> =>
    P.lazy(() => {
      if (depth > LIMITS.condition.depth)
        throw new EvenkeelError(
          'LIMIT_EXCEEDED',
          say`{where} nests more than ${LIMITS.condition.depth} brackets and NOTs, the limit.`,
        );
      const inner = factorAt(depth + 1);
      return P.alt<Condition>(
        keyword('NOT')
          .then(inner)
          .map((not) => ({ not })),
        disjunctionOf(inner).wrap(open, close),
        comparison,
      );
    });
  return disjunctionOf(factorAt(0));
}

function disjunctionOf(factor: P.Parser<Condition>): P.Parser<Condition> {
  const conjunction = P.sepBy1(factor, keyword('AND')).map((all) => (all[1] ? { all } : all[0]));
  return P.sepBy1(conjunction, keyword('OR')).map((any) => (any[1] ? { any } : any[0]));
}

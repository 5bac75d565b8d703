import { expect, test } from 'vitest';
import { balance, inspect } from '../support/jobs.js';
import { numericCsv } from '../support/tables.js';

const CLEAN = numericCsv({ open: 200, closed: 40 }, 2);
const below = (lines, text = CLEAN) => text.replace('\n', `\n${lines.join('\n')}\n`);
const OPTIONS = { method: 'guided', offsets: true };

test.each([
  [['first score,second score,closed or open']],
  [['kg,"m, at sea level",']],
  [['$,-,']],
  [[',%,']],
  [['How old are you?,And now?,Outcome', 'QID1,QID2,QID3']],
])(
  '%j below the header stays there, with one note, and the rows are those of a clean file',
  async (lines) => {
    const [clean, described] = await Promise.all(
      [CLEAN, below(lines)].map((text) => balance(text, OPTIONS)),
    );
    expect(described.text).toBe(
      below(
        lines.map((line) => `${line},,`),
        clean.text,
      ),
    );
    expect(described.summary.warnings).toEqual(clean.summary.warnings);
    expect(described.summary.notes.filter((note) => !clean.summary.notes.includes(note))).toEqual([
      expect.stringMatching(/^Line 2 /),
    ]);
    const [plain, converted] = await Promise.all(
      [CLEAN, below(lines)].map((text) => balance(text, OPTIONS, { to: 'out.jsonl' })),
    );
    expect(converted.text).toBe(plain.text);
  },
);

test.each(['unknown,unknown,open', 'unknown,1.5,stray', 'NA,NA,stray', '$,-,open', '-,-,'])(
  '%s is a row',
  async (line) => {
    expect((await inspect(below([line]))).rows).toBe(241);
  },
);

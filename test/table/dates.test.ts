import { expect, test } from 'vitest';
import { parseTime } from '../../lib/table/dates.js';

test.each([
  ['2024-02-01', '2024-02-01T00:00Z'],
  ['2024/2/1 13:05', '2024-02-01T13:05Z'],
  ['2024-02-01T13:05:06.5+01:00', '2024-02-01T12:05:06.5Z'],
  ['01.02.2024', '2024-02-01T00:00Z'],
  ['1/2/24 12:30 AM', '2024-02-01T00:30Z'],
  ['1-Feb-99', '1999-02-01T00:00Z'],
  ['Thursday, February 1st, 2024', '2024-02-01T00:00Z'],
  ['Feb 2024', '2024-02-01T00:00Z'],
  ['2024-02', '2024-02-01T00:00Z'],
  ['1:30 pm', '1970-01-01T13:30Z'],
])('%s', (text, iso) => {
  expect(parseTime(text, 'day first')).toBe(Date.parse(iso));
});

test('the order decides only what is in doubt, and other text is no time', () => {
  expect(parseTime('2/1/2024', 'month first')).toBe(Date.parse('2024-02-01'));
  for (const text of [
    '13/1/2024',
    'soon',
    'a b',
    'Room 12',
    'Marketing 12',
    '10-12',
    '1.2.10',
    '20240131',
    '3:75',
    '',
  ])
    expect(parseTime(text, 'month first')).toBeNaN();
});

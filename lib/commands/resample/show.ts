import { sum } from '../../math/statistics.js';
import type { Convergence, Recall, SizeChoice } from '../../methods/details.js';
import {
  ladderTable,
  pilotSentence,
  samplerSentences,
  sizingSentences,
} from '../../report/sizing.js';
import { count, listed, plural, printable, quoted } from '../../wording.js';
import { type Columns, figures, lines, type Paragraph } from '../paragraphs.js';
import type { Increment, Summary } from '../summary.js';

/** `name` is what the user asked for: the method, or a command that has its own. */
export function showResampling(name: string, summary: Summary): Paragraph[] {
  const { classes, seed, label, output, stages, sizing } = summary;
  const seconds = sum(stages.map((stage) => stage.seconds));
  return [
    `${name} on ${quoted(label)}, seed ${seed}`,
    summary.incremental ? incrementLines(summary.incremental) : '',
    summary.rows > 0 ? classTable(classes) : '',
    (summary.convergence ?? []).map(convergenceLine).join('\n'),
    (summary.recall ?? []).map(recallLine).join('\n'),
    summary.pilot ? pilotSentence(summary.pilot) : '',
    ...(sizing ? sizingParagraphs(summary, sizing) : [lines(summary.notes)]),
    output === undefined || summary.rows === 0
      ? ''
      : `Wrote ${printable(output)} in ${seconds.toFixed(1)} s.`,
  ];
}

export function classTable(classes: { name: string; before: number; after: number }[]): Columns {
  const total = (side: 'before' | 'after'): string =>
    count(sum(classes.map((entry) => entry[side])));
  return figures([
    ['class', 'before', 'after'],
    ...classes.map(({ name, before, after }) => [name, count(before), count(after)]),
    ['(all)', total('before'), total('after')],
  ]);
}

/** The note on how to train follows the sentences on the size. */
function sizingParagraphs(
  { notes, messages, classes, incremental }: Summary,
  sizing: SizeChoice,
): Paragraph[] {
  // A summary of an earlier release has no codes, and its last note is that one.
  const advice = messages
    ? notes.filter((_, at) => messages.notes[at].code.startsWith('TRAIN_'))
    : notes.slice(-1);
  const sentences = incremental ? samplerSentences(sizing) : sizingSentences(sizing, classes);
  return [
    lines(notes.filter((note) => !advice.includes(note))),
    sizing.ladder.length > 0 ? { rows: ladderTable(sizing), alignment: 'rrrrr' } : '',
    lines([...sentences, ...advice]),
  ];
}

function incrementLines({
  sampler,
  learned,
  partitions,
  unchanged,
  departed,
  removed,
}: Increment): Paragraph {
  const names = listed(
    partitions.map(({ name }) => name),
    5,
  );
  return lines([
    ...(learned ? [`Learned sampler ${sampler}.`] : []),
    partitions.length > 0
      ? `Sampled ${plural(partitions.length, 'partition')} with sampler ${sampler}: ${names}.`
      : 'Nothing is new.',
    ...(unchanged > 0
      ? [`${plural(unchanged, 'partition is', 'partitions are')} up to date.`]
      : []),
    ...(departed > 0
      ? [
          `${plural(departed, 'partition has', 'partitions have')} left the input. The output keeps such rows.`,
        ]
      : []),
    ...(removed > 0
      ? [`${plural(removed, 'file has', 'files have')} left the table's log, and so the output.`]
      : []),
  ]);
}

function convergenceLine({ class: name, partitions, evaluations, fitness }: Convergence): string {
  const [first, last] = [fitness[0], fitness[fitness.length - 1]].map((value) => value.toFixed(4));
  const spent = plural(evaluations[evaluations.length - 1], 'evaluation');
  return `Fitness for ${quoted(name)} went from ${first} to ${last} in ${spent}${partitions > 1 ? ` (the mean of ${count(partitions)} partitions)` : ''}.`;
}

function recallLine({ class: name, exact, recall }: Recall): string {
  return exact
    ? `Neighbours in ${quoted(name)} are exact.`
    : `Measured recall in ${quoted(name)}: ${recall.toFixed(3)}.`;
}

import { methodLine, scoreTables, sizeTable, strongestOf } from '../../report/score-table.js';
import { figures, lines, type Paragraph } from '../paragraphs.js';
import type { Evaluation, Judgement } from '../summary.js';

export function showEvaluation(evaluation: Evaluation): Paragraph[] {
  // A summary from an earlier release has one classifier, and only its verdict.
  const { classifiers = [evaluation], conclusion = [evaluation.verdict.sentence] } =
    evaluation as Partial<Evaluation>;
  const { classifier, sizes } = strongestOf<Judgement>(classifiers);
  return [
    lines(evaluation.notes),
    ...classifiers.flatMap((judgement) => [
      methodLine(judgement.classifier, evaluation),
      ...scoreTables(judgement, evaluation.classes).map(figures),
    ]),
    ...(sizes ? [`Smaller tables, under ${classifier}.`, figures(sizeTable(sizes))] : []),
    lines(conclusion),
  ];
}

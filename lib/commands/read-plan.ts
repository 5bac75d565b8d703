import { methodOf } from '../methods/registry.js';
import type { ReadPlan } from '../stages/blocks/read-plan.js';
import type { JobRequest } from './job.js';
import type { Step } from './settings/chains.js';

/** For a table that is only classified or tested on. */
export const READ_ALL_VALUES: ReadPlan = {
  depth: 'values',
  learn: 'nothing',
  distances: false,
  dropsOnly: false,
  sparse: false,
  weights: false,
};

export function planReading({
  command,
  settings,
  output,
  sideOutputs,
}: Omit<JobRequest, 'input'>): ReadPlan {
  const { read, scale, newIds, comparison, only } = settings;
  const steps = [
    ...settings.steps,
    ...(comparison?.candidates.flatMap(({ steps }) => steps) ?? []),
  ];
  const methods = steps.map(methodOf);
  const resamples = !['inspect', 'evaluate', 'predict'].includes(command);
  const retypes = [
    read.missing,
    read.categorical,
    read.numeric,
    read.ignore,
    read.where,
    read.columns,
  ].some(Boolean);
  const named = [...steps.flatMap(columnsNamedBy), ...naming('only', [only?.column], false)];
  const labelsOnly = methods.every(({ ignoresFeatures }) => ignoresFeatures);
  const rolesOnly =
    resamples &&
    newIds === 'copy' &&
    methods.every(({ ignoresFeatures, scaleInvariant }) => ignoresFeatures || scaleInvariant);
  const distances = command === 'inspect' || methods.some(({ usesDistances }) => usesDistances);

  const syntheses = steps.filter((_, at) => 'synthesis' in methods[at].options);
  const plain = syntheses.length > 0 && syntheses.every(({ synthesis }) => synthesis === 'plain');
  const learns =
    !plain && (distances || newIds !== 'copy' || command === 'evaluate' || !labelsOnly);
  return {
    depth:
      !rolesOnly || read.missing || read.numeric
        ? 'values'
        : labelsOnly && !sideOutputs?.report
          ? 'labels'
          : 'roles',
    learn: !learns ? 'nothing' : rolesOnly ? 'roles' : 'patterns',
    distances,
    dropsOnly: steps.every(({ replacement }, at) => methods[at].effect === 'lower' && !replacement),
    sparse:
      (command === 'inspect' || (resamples && methods.every(({ staysSparse }) => staysSparse))) &&
      !retypes &&
      named.length === 0 &&
      read.weightColumn === undefined &&
      (read.label ?? 'label') === 'label' &&
      (scale === 'minmax' || scale === 'none'),
    weights: command !== 'inspect',
    named,
    only,
    output: output?.location,
  };
}

type Named = NonNullable<ReadPlan['named']>;

/** A group's name says nothing of other groups, and scores would hide all that the features say. */
function columnsNamedBy({ group, strata, key, scores }: Step): Named {
  return [
    ...naming('group', [group], false),
    ...naming('scores', [scores], false),
    ...naming('strata', strata ?? [], true),
    ...naming('key', key ?? [], true),
  ];
}

function naming(option: string, names: (string | undefined)[], isFeature: boolean): Named {
  return names.filter((name) => name !== undefined).map((name) => ({ option, name, isFeature }));
}

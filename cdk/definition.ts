import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { parse } from 'yaml';
import { INLINE_LANES, LAMBDA_BUSY, S3_THROTTLED } from '../lib/cloud/deployment.js';

interface MapState {
  Type: string;
  MaxConcurrency: number;
  ItemProcessor: { ProcessorConfig?: object; StartAt: string; States: Record<string, object> };
}

export function isDistributed(concurrency: number): boolean {
  return concurrency > INLINE_LANES;
}

/** The state machine's definition for a concurrency, with its ${…} still to be substituted. */
export function definitionFor(concurrency: number): { States: Record<string, MapState> } {
  const path = createRequire(import.meta.url).resolve('#definition');
  const definition = parse(readFileSync(path, 'utf8'), { merge: true, maxAliasCount: -1 });
  for (const state of Object.values<MapState>(definition.States)) {
    if (state.Type !== 'Map') continue;
    state.MaxConcurrency = concurrency;
    state.ItemProcessor.States = givingWay(state.ItemProcessor);
    // Express executions end after five minutes, and a lane may take fifteen.
    if (isDistributed(concurrency))
      state.ItemProcessor.ProcessorConfig = { Mode: 'DISTRIBUTED', ExecutionType: 'STANDARD' };
  }
  return definition;
}

/** A lane that stays throttled ends idle, and Advance issues its tasks again. State names must be unique, so the file cannot share this. */
function givingWay({ StartAt: lane, States }: MapState['ItemProcessor']): Record<string, object> {
  const Next = `${lane}GaveWay`;
  return {
    [lane]: {
      ...States[lane],
      Catch: [{ ErrorEquals: [...LAMBDA_BUSY, S3_THROTTLED], Next }],
    },
    [Next]: { Type: 'Pass', Result: { throttled: true }, End: true },
  };
}

// As much of the Amazon States Language as our definition uses. The libraries for it need Node 22.
// https://states-language.net/spec.html
import { setMaxListeners } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import pMap from 'p-map';

/** A path that leads nowhere fails the execution, and nothing catches that. */
function lookUp(path, input, context) {
  const [root, ...names] = path.split('.');
  const value = names.reduce((own, name) => own?.[name], root === '$$' ? context : input);
  if (value === undefined) throw Object.assign(new Error(path), { name: 'States.Runtime' });
  return value;
}

function fill(template, input, context) {
  const entries = Object.entries(template ?? {}).map(([key, value]) =>
    key.endsWith('.$') ? [key.slice(0, -2), lookUp(value, input, context)] : [key, value],
  );
  return template ? Object.fromEntries(entries) : input;
}

function placed({ ResultPath = '$' }, input, result) {
  if (ResultPath === null) return input;
  return ResultPath === '$' ? result : { ...input, [ResultPath.slice(2)]: result };
}

function ruleFor(rules, { name }) {
  return name === 'States.Runtime'
    ? undefined
    : rules?.find(
        ({ ErrorEquals }) => ErrorEquals.includes(name) || ErrorEquals.includes('States.ALL'),
      );
}

async function withRetries({ Retry }, { waitMs, signal }, attempt) {
  for (const tries = new Map(); ; await setTimeout(waitMs, undefined, { signal })) {
    try {
      return await attempt();
    } catch (error) {
      const rule = ruleFor(Retry, error);
      tries.set(rule, (tries.get(rule) ?? 0) + 1);
      if (!rule || tries.get(rule) > rule.MaxAttempts) throw error;
    }
  }
}

const RESULTS = {
  Task: (state, input, host) =>
    withRetries(state, host, () =>
      host.invoke(state.Resource, fill(state.Parameters, input, host.context)),
    ),
  Map(state, input, host) {
    // When one item fails, the others are stopped. A function that is running runs on.
    const failed = new AbortController();
    const own = { ...host, signal: AbortSignal.any([host.signal, failed.signal]) };
    setMaxListeners(0, own.signal); // Every item may be waiting to retry.
    const runItem = (Value) =>
      runStates(
        state.ItemProcessor,
        fill(state.ItemSelector, input, { ...host.context, Map: { Item: { Value } } }),
        own,
      );
    return pMap(lookUp(state.ItemsPath, input), runItem, {
      concurrency: state.MaxConcurrency,
    }).finally(() => failed.abort());
  },
  Wait: (_, input, { waitMs }) => setTimeout(waitMs, input),
  Pass: ({ Result }, input) => Result ?? input,
  Choice: (_, input) => input,
  Succeed: (_, input) => input,
  Fail: (state) => Promise.reject(Object.assign(new Error(state.Cause), { name: state.Error })),
};

/** `host` has `invoke(resource, payload)`, the `context` object, a `signal`, and the `waitMs` that stands for every wait. */
export async function runStates({ StartAt, States }, start, host) {
  let input = start;
  for (let name = StartAt; name; ) {
    host.signal.throwIfAborted();
    const state = States[name];
    try {
      input = placed(state, input, await RESULTS[state.Type](state, input, host));
      name =
        state.Choices?.find(
          ({ Variable, StringEquals }) => lookUp(Variable, input) === StringEquals,
        )?.Next ??
        state.Default ??
        state.Next;
    } catch (error) {
      const rule = ruleFor(state.Catch, error);
      if (!rule) throw error;
      [input, name] = [placed(rule, input, { Error: error.name, Cause: error.message }), rule.Next];
    }
  }
  return input;
}

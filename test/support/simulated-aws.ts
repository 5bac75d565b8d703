import { once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { definitionFor } from '../../cdk/definition.js';
import { coordinate } from '../../lib/cloud/coordinator/index.js';
import {
  advanceEvent,
  evaluatorEvent,
  laneEvent,
  objectCreatedEvent,
  stepEvent,
} from '../../lib/cloud/events.js';
import { startForStep } from '../../lib/cloud/intake/step.js';
import { trigger } from '../../lib/cloud/intake/trigger.js';
import { runEvaluator } from '../../lib/cloud/worker/evaluators.js';
import { runLane } from '../../lib/cloud/worker/lane.js';
import { Cache } from '../../lib/store/cache.js';
import { S3Store } from '../../lib/store/s3-store.js';
import { FunctionInstance } from './function-instance.js';
import { runStates } from './state-machine.js';
import { StrictS3 } from './strict-s3.js';

const STATE_MACHINE = 'arn:aws:states:us-east-1:000000000000:stateMachine:Job';
const HANDLERS = {
  Advance: (services, event) => coordinate(services, advanceEvent.parse(event)),
  Task: (services, event) => runLane(services, laneEvent.parse(event)),
  Driver: (services, event) => runLane(services, laneEvent.parse(event), services.lambda),
  Evaluator: (services, event) => runEvaluator(services, evaluatorEvent.parse(event)),
  Trigger: (services, event) =>
    event.taskToken
      ? startForStep(services, stepEvent.parse(event))
      : trigger(services, objectCreatedEvent.parse(event)),
};

/** DescribeExecution is eventually consistent: so often it still shows a stopped execution as running. */
const STALE_LOOKS = 2;
const MAX_EVENTS = 25_000;
const FUNCTION_MS = 900_000;

export const named = (name) => Object.assign(new Error(name), { name });

/** The real definition and the real handlers in one process, over a strict S3, with faults to order. */
export class SimulatedAws {
  s3 = new StrictS3();
  executions = new Map();
  invocations = [];
  logs = [];
  sequencer = 0;
  retryMs = 15;
  /** The details that EventBridge got, and the answers to waiting steps. */
  events = [];
  answers = [];
  /** Functions at once in the account, and how many there are. */
  quota = Infinity;
  running = 0;
  /** Throttled tries that each step's call adds to the history, as if they had come before it. */
  retriesLogged = 0;
  /** As LocalStack's distributed Maps do. */
  swallowsFailedLanes = false;
  /** The rules of AWS that were broken. */
  violations = [];
  /** Stands between Step Functions and a function. */
  around = (_name, invoke) => invoke();

  /** With a VirtualClock, calls and requests take time, and each instance of a function has a cache to itself. */
  constructor({ defaults = {}, laneSeconds = 240, concurrency = 10, clock } = {}) {
    this.clock = clock;
    this.warm = {};
    const prefixes = { inputPrefix: 'input/', outputPrefix: 'output/', workPrefix: 'work/' };
    this.deployment = {
      formatVersion: 1,
      bucket: 'bucket',
      ...prefixes,
      concurrency,
      memoryMb: 2048,
      scratchDays: 7,
    };
    this.settings = {
      laneSeconds,
      env: { EVENKEEL_STATE_MACHINE: STATE_MACHINE, EVENKEEL_DEFAULTS: JSON.stringify(defaults) },
    };
    this.caches = {};
  }

  services(caller, invocation, instance) {
    const write = (...entry) => this.logs.push(JSON.stringify(entry));
    this.caches[caller] ??= new Cache(2 ** 27);
    return {
      ...this.settings,
      deployment: this.deployment,
      stateMachineArn: STATE_MACHINE,
      store: new S3Store(this.s3.client(caller, invocation, instance)),
      retries: instance?.retries ?? { throttledMs: 0 },
      cache: instance?.cache ?? this.caches[caller],
      stepFunctions: { send: async (command) => this.stepFunctions(caller, command) },
      lambda: {
        send: ({ input }) => {
          const call = this.invokeEvaluator(caller, input);
          return instance?.waitFor(call) ?? call;
        },
      },
      events: { send: async ({ input }) => this.putEvents(caller, invocation, input) },
      log: { info: write, error: write },
    };
  }

  async invoke(name, event) {
    const payload = JSON.stringify(event);
    if (this.running >= this.quota)
      throw named(
        name === 'Evaluator' ? 'TooManyRequestsException' : 'Lambda.TooManyRequestsException',
      );
    const record = { name, event, bytes: payload.length };
    const startedAt = Date.now();
    this.running++;
    this.invocations.push(record);
    const result = await this.around(
      name,
      () =>
        this.onInstance(name, (instance) =>
          HANDLERS[name](this.services(name, record, instance), JSON.parse(payload)),
        ),
      event,
      record,
    )
      .catch((error) => {
        this.logs.push(error.stack);
        throw error;
      })
      .finally(() => this.running--);
    if (Date.now() > startedAt + FUNCTION_MS)
      this.violations.push(`${name} outlasted its function`);
    record.bytes = Math.max(record.bytes, JSON.stringify(result).length);
    return JSON.parse(JSON.stringify(result));
  }

  onInstance(name, handle) {
    if (!this.clock) return handle();
    this.warm[name] ??= [];
    const instance = this.warm[name].pop() ?? new FunctionInstance(this.clock);
    return instance.run(handle).finally(() => this.warm[name].push(instance));
  }

  /** As Lambda does, it answers a function's failure with success and a FunctionError. */
  invokeEvaluator(caller, { Payload }) {
    this.s3.requests.push({ caller, action: 'lambda:InvokeFunction', key: 'EvaluatorFunction' });
    return this.invoke('Evaluator', JSON.parse(Payload)).then(
      (result) => ({ StatusCode: 200, Payload: Buffer.from(JSON.stringify(result)) }),
      (error) =>
        error.name === 'TooManyRequestsException'
          ? Promise.reject(error)
          : {
              StatusCode: 200,
              FunctionError: 'Unhandled',
              Payload: Buffer.from(JSON.stringify({ errorType: error.name })),
            },
    );
  }

  putEvents(caller, invocation, { Entries }) {
    if (invocation?.killed) throw named('Killed');
    this.s3.requests.push({ caller, action: 'events:PutEvents', key: 'event-bus/default' });
    this.events.push(...Entries.map(({ Detail }) => JSON.parse(Detail)));
    return { FailedEntryCount: 0 };
  }

  stepFunctions(caller, { constructor: { name: command }, input }) {
    this.s3.requests.push({
      caller,
      action: `states:${command.replace(/Command$/, '')}`,
      key: input.taskToken && '*',
    });
    if (input.taskToken) return this.answers.push(input);
    if (command === 'ListExecutionsCommand')
      return { executions: [...this.executions.keys()].reverse().map((name) => ({ name })) };
    const execution = this.executions.get(input.name ?? input.executionArn.split(':').at(-1));
    if (command === 'StartExecutionCommand') {
      if (execution) throw named('ExecutionAlreadyExists');
      return this.execute(input.name, JSON.parse(input.input));
    }
    if (!execution) throw named('ExecutionDoesNotExist');
    if (command === 'StopExecutionCommand') {
      execution.abort();
      execution.staleLooks = STALE_LOOKS;
    }
    const isStale = command === 'DescribeExecutionCommand' && execution.staleLooks-- > 0;
    return { status: isStale ? 'RUNNING' : execution.status, events: [{ id: execution.events }] };
  }

  execute(name, input) {
    const stop = new AbortController();
    const execution = { status: 'RUNNING', events: 1 };
    const invoke = (resource, event) => {
      const distributed = this.deployment.concurrency > 40 && 'lane' in event;
      execution.events += distributed ? 0 : 9 + 3 * this.retriesLogged;
      if (execution.events > MAX_EVENTS) this.violations.push('The history overflowed');
      return this.invoke(/\{(\w+)Function/.exec(resource)[1], event);
    };
    const host = {
      invoke,
      signal: stop.signal,
      waitMs: this.retryMs,
      clock: this.clock,
      swallowsFailures: this.swallowsFailedLanes,
      context: { StateMachine: { Id: STATE_MACHINE } },
    };
    const result = Promise.race([
      setImmediate().then(() => runStates(definitionFor(this.deployment.concurrency), input, host)),
      once(stop.signal, 'abort').then(() => stop.signal.throwIfAborted()),
    ]);
    execution.abort = () => stop.abort();
    execution.ended = result.then(
      () => Object.assign(execution, { status: 'SUCCEEDED' }),
      () => Object.assign(execution, { status: 'FAILED' }),
    );
    this.executions.set(name, execution);
  }

  /** Puts an object, and returns the event that S3 would send. */
  upload(key, content) {
    const { ETag } = this.s3.PutObject({ Key: key, Body: Buffer.from(content) });
    const encoded = key.split('/').map(encodeURIComponent).join('/').replaceAll('%20', '+');
    const object = { key: encoded, etag: JSON.parse(ETag), sequencer: String(++this.sequencer) };
    return { detail: { bucket: { name: 'bucket' }, object } };
  }

  async drop(key, content) {
    const { jobIds } = await this.invoke('Trigger', this.upload(key, content));
    await this.idle();
    return jobIds[0];
  }

  async idle() {
    while (this.statuses.includes('RUNNING'))
      await Promise.all([...this.executions.values()].map(({ ended }) => ended));
    if (this.violations.length > 0) throw new Error(this.violations[0]);
  }

  /** As the lifecycle rule does, to some of the scratch objects. Executions outlive them. */
  expire(due = /./) {
    for (const key of this.s3.objects.keys())
      if (key.startsWith('work/') && due.test(key)) this.s3.objects.delete(key);
    this.caches = {};
  }

  get statuses() {
    return [...this.executions.values()].map(({ status }) => status);
  }

  get outputs() {
    return [...this.s3.objects.keys()].filter((key) => !/^(input|work)\//.test(key)).sort();
  }

  text(key) {
    return this.s3.objects.get(key)?.bytes.toString();
  }
}

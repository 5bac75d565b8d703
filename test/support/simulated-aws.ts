import { StateMachine } from 'aws-local-stepfunctions';
import { definitionFor } from '../../cdk/definition.js';
import { coordinate } from '../../lib/cloud/coordinator.js';
import { runEvaluator } from '../../lib/cloud/evaluators.js';
import {
  advanceEvent,
  evaluatorEvent,
  laneEvent,
  objectCreatedEvent,
} from '../../lib/cloud/events.js';
import { runLane } from '../../lib/cloud/lane.js';
import { trigger } from '../../lib/cloud/trigger.js';
import { Cache } from '../../lib/store/cache.js';
import { S3Store } from '../../lib/store/s3-store.js';
import { StrictS3 } from './strict-s3.js';

// The interpreter needs this, and Node 20 lacks it.
Promise.withResolvers ??= () => {
  const resolvers = {};
  resolvers.promise = new Promise((resolve, reject) =>
    Object.assign(resolvers, { resolve, reject }),
  );
  return resolvers;
};

const STATE_MACHINE = 'arn:aws:states:us-east-1:000000000000:stateMachine:Job';
const HANDLERS = {
  Advance: (services, event) => coordinate(services, advanceEvent.parse(event)),
  Task: (services, event) => runLane(services, laneEvent.parse(event)),
  Driver: (services, event) => runLane(services, laneEvent.parse(event), services.lambda),
  Evaluator: (services, event) => runEvaluator(services, evaluatorEvent.parse(event)),
  Trigger: (services, event) => trigger(services, objectCreatedEvent.parse(event)),
};

export const named = (name) => Object.assign(new Error(name), { name });

function taskStates(states) {
  return Object.entries(states).flatMap(([name, state]) =>
    state.Type === 'Map'
      ? taskStates(state.ItemProcessor.States)
      : state.Type === 'Task'
        ? [[name, state]]
        : [],
  );
}

/** The real definition and the real handlers in one process, over a strict S3, with faults to order. */
export class SimulatedAws {
  s3 = new StrictS3();
  executions = new Map();
  invocations = [];
  logs = [];
  sequencer = 0;
  /** Stands between Step Functions and a function. */
  around = (_name, invoke) => invoke();

  constructor({ defaults = {}, laneSeconds = 240, concurrency = 10 } = {}) {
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

  services(caller) {
    const write = (...entry) => this.logs.push(JSON.stringify(entry));
    this.caches[caller] ??= new Cache(2 ** 27);
    return {
      ...this.settings,
      deployment: this.deployment,
      stateMachineArn: STATE_MACHINE,
      store: new S3Store(this.s3.client(caller)),
      cache: this.caches[caller],
      stepFunctions: { send: async (command) => this.stepFunctions(caller, command) },
      lambda: { send: ({ input }) => this.invokeEvaluator(caller, input) },
      log: { info: write, error: write },
    };
  }

  async invoke(name, event) {
    const payload = JSON.stringify(event);
    const record = { name, event, bytes: payload.length };
    this.invocations.push(record);
    const result = await this.around(
      name,
      () => HANDLERS[name](this.services(name), JSON.parse(payload)),
      event,
    ).catch((error) => {
      this.logs.push(error.stack);
      throw error;
    });
    record.bytes = Math.max(record.bytes, JSON.stringify(result).length);
    return JSON.parse(JSON.stringify(result));
  }

  /** As Lambda does, it answers a function's failure with success and a FunctionError. */
  invokeEvaluator(caller, { Payload }) {
    this.s3.requests.push({ caller, action: 'lambda:InvokeFunction', key: 'EvaluatorFunction' });
    return this.invoke('Evaluator', JSON.parse(Payload)).then(
      (result) => ({ StatusCode: 200, Payload: Buffer.from(JSON.stringify(result)) }),
      () => ({ StatusCode: 200, FunctionError: 'Unhandled', Payload: Buffer.from('{}') }),
    );
  }

  stepFunctions(caller, { constructor: { name: command }, input }) {
    this.s3.requests.push({ caller, action: `states:${command.replace(/Command$/, '')}` });
    const execution = this.executions.get(input.name ?? input.executionArn.split(':').at(-1));
    if (command === 'StartExecutionCommand') {
      if (execution) throw named('ExecutionAlreadyExists');
      return this.execute(input.name, JSON.parse(input.input));
    }
    if (!execution) throw named('ExecutionDoesNotExist');
    if (command === 'StopExecutionCommand') execution.abort();
    return { status: execution.status };
  }

  execute(name, input) {
    // The interpreter has no distributed mode. The states are the same in both.
    const definition = definitionFor(Math.min(40, this.deployment.concurrency));
    const states = taskStates(definition.States);
    const overrides = {
      taskResourceLocalHandlers: Object.fromEntries(
        states.map(([state, { Resource }]) => [
          state,
          (event) => this.invoke(/\{(\w+)Function/.exec(Resource)[1], event),
        ]),
      ),
      retryIntervalOverrides: Object.fromEntries(states.map(([state]) => [state, 15])),
    };
    const machine = new StateMachine(definition, { validationOptions: { noValidate: true } });
    const { result, abort } = machine.run(input, {
      overrides,
      context: { StateMachine: { Id: STATE_MACHINE } },
    });
    const execution = { status: 'RUNNING', abort };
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

import { evaluatorEvent } from '../lib/cloud/events.js';
import { servicesFromEnvironment } from '../lib/cloud/services.js';
import { type EvaluatorResult, runEvaluator } from '../lib/cloud/worker/evaluators.js';

const services = servicesFromEnvironment();

export async function handler(event: unknown): Promise<EvaluatorResult> {
  return runEvaluator(services, evaluatorEvent.parse(event));
}

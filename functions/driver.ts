import { laneEvent } from '../lib/cloud/events.js';
import { servicesFromEnvironment } from '../lib/cloud/services.js';
import { createLambdaClient } from '../lib/cloud/worker/evaluators.js';
import { type LaneResult, runLane } from '../lib/cloud/worker/lane.js';

const services = servicesFromEnvironment();
const lambda = createLambdaClient(services.deployment.concurrency);

export async function handler(event: unknown): Promise<LaneResult> {
  return runLane(services, laneEvent.parse(event), lambda);
}

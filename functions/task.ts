import { laneEvent } from '../lib/cloud/events.js';
import { servicesFromEnvironment } from '../lib/cloud/services.js';
import { type LaneResult, runLane } from '../lib/cloud/worker/lane.js';

const services = servicesFromEnvironment();

export async function handler(event: unknown): Promise<LaneResult> {
  return runLane(services, laneEvent.parse(event));
}

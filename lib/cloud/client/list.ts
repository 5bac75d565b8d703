import { ListExecutionsCommand } from '@aws-sdk/client-sfn';
import pMap from 'p-map';
import { JOB_KEY, type Job } from '../../commands/job.js';
import type { FileInput } from '../../stages/open/input.js';
import { CloudJob } from '../cloud-job.js';
import { isJobId } from '../deployment.js';
import type { Connection } from './connect.js';
import { type JobReport, reportOn } from './follow.js';

export interface JobListing {
  formatVersion: 1;
  jobs: (Pick<JobReport, 'jobId' | 'state' | 'createdAt' | 'progress'> & {
    command: string;
    input: string;
  })[];
}

/** The latest jobs whose records have not expired, newest first. */
export async function listJobs(connection: Connection, most: number): Promise<JobListing> {
  const { stepFunctions, stateMachineArn } = connection;
  const ids = new Set<string>();
  let nextToken: string | undefined;
  do {
    const page = await stepFunctions.send(
      new ListExecutionsCommand({ stateMachineArn, nextToken }),
    );
    for (const { name = '' } of page.executions ?? [])
      if (isJobId(name.split('-')[0])) ids.add(name.split('-')[0]);
    nextToken = page.nextToken;
  } while (nextToken && ids.size < most);

  const describe = async (id: string): Promise<JobListing['jobs']> => {
    const job = new CloudJob(connection, id);
    const record = await job.scratch.findJson<Job>(JOB_KEY);
    if (!record) return [];
    const { jobId, state, createdAt, progress } = await reportOn(connection, job);
    return [
      {
        jobId,
        state,
        createdAt,
        progress,
        command: record.command,
        input: (record.input as FileInput).name,
      },
    ];
  };
  const jobs = (await pMap([...ids].slice(0, most), describe, { concurrency: 4 })).flat();
  return { formatVersion: 1, jobs: jobs.sort((a, b) => b.createdAt - a.createdAt) };
}

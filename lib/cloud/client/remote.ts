import { basename } from 'node:path';
import type { PreparedJob } from '../../api/files.js';
import { type Handed, handOver } from '../../api/hand-over.js';
import { JOB_FORMAT_VERSION, type JobRequest } from '../../commands/job.js';
import { commandNamed } from '../../commands/registry.js';
import type { Outcome, Summary, TableSummary } from '../../commands/summary.js';
import { snapshotOf } from '../../formats/lakes/all.js';
import { say } from '../../messages.js';
import { pickOptions } from '../../options/check.js';
import { invalidOption } from '../../options/option.js';
import { BUDGET_OPTIONS, type RunOptions, SIZING_OPTIONS } from '../../runtime/run-options.js';
import { aborted, type JobControls } from '../../runtime/runner.js';
import type { FileInput } from '../../stages/open/input.js';
import type { Output } from '../../stages/output/assemble.js';
import { clearFolder, earlierParts } from '../../stages/output/folder.js';
import type { LibsvmFile } from '../../stages/output/side-files.js';
import { LIBSVM_FILES } from '../../stages/output/side-files.js';
import { findWeightFile } from '../../stages/profile/weight-file.js';
import { transfer } from '../../store/parts.js';
import { pathWithin } from '../../store/paths.js';
import type { ObjectInfo } from '../../store/store.js';
import { CHANGES_KEY, CloudJob } from '../cloud-job.js';
import { claimFor, cloudSizing, idOf, isReadable, SIDE_FILES, urlIn } from '../deployment.js';
import type { Connection } from './connect.js';
import { canResume, executionStatus, follow, reportOn, resume } from './follow.js';

export interface RemoteControls extends JobControls {
  onJob?: (jobId: string) => void;
}

/** Runs a job on a deployed stack. Files that its functions cannot reach are uploaded and downloaded from here. */
export async function runRemotely(
  connection: Connection,
  request: JobRequest,
  run: RunOptions,
  controls: RemoteControls,
): Promise<TableSummary> {
  if (run.workers !== undefined || run.workDir !== undefined)
    throw invalidOption(
      say`{workers} and {workDir} have no effect with {cloud}, where the stack's own settings apply. Drop them.`,
    );
  const { deployment } = connection;
  const outputs = urlIn(deployment, deployment.outputPrefix);
  const isInPlace =
    isReadable(deployment, `${(request.input as FileInput).file.location}/`) &&
    request.output?.location.startsWith(outputs);
  if (request.settings.incremental && !isInPlace)
    throw invalidOption(
      say`With {cloud}, {incremental} needs an input that the stack can read where it is, and an output under ${outputs}.`,
    );
  const remote = new RemoteRun(connection, controls);
  try {
    const job = await remote.submit(request, run);
    controls.onJob?.(job.id);
    const summary = await follow(connection, job, controls);
    const { output } = request;
    const beside = output && (await remote.fetchSideFiles(job, output, summary as Summary));
    for (const [role, wanted] of Object.entries({ ...request.sideOutputs, output }))
      if (wanted) await remote.fetch(job, role, wanted);
    return output ? ({ ...summary, output: output.location, ...beside } as TableSummary) : summary;
  } catch (error) {
    throw controls.signal?.aborted ? aborted(controls.signal) : error;
  }
}

/** As `runForTraining` does on this machine. */
export async function runForTrainingRemotely(
  connection: Connection,
  { request, run }: PreparedJob,
  output: string,
  controls: JobControls,
): Promise<Handed> {
  let jobId = '';
  const onJob = (id: string): void => {
    jobId = id;
  };
  const summary = await runRemotely(connection, request, run, { ...controls, onJob });
  const { scratch } = new CloudJob(connection, jobId);
  const changes = await scratch.getJson<Omit<Outcome, 'summary'>>(CHANGES_KEY);
  return handOver(scratch, { ...changes, summary }, output, true);
}

class RemoteRun {
  constructor(
    private readonly connection: Connection,
    private readonly controls: JobControls,
  ) {}

  /** The same request finds its unfinished job again. After a finished one it gets a new job. */
  async submit(request: JobRequest, run: RunOptions): Promise<CloudJob> {
    const { connection } = this;
    const settled = pickOptions(run, { ...SIZING_OPTIONS, ...BUDGET_OPTIONS });
    for (let generation = 0; ; generation++) {
      const job = new CloudJob(connection, idOf(request, generation, ...Object.entries(settled)));
      if (!(await job.status())) {
        // An execution's name stays taken for 90 days, long after its job's records have expired.
        if (await executionStatus(connection, job, 1)) continue;
        return this.create(job, request, run);
      }
      const report = await reportOn(connection, job);
      if (!canResume(connection, report)) continue;
      await resume(connection, job, report);
      return job;
    }
  }

  /** They lie beside the output, under its name. Returns where they are now. */
  async fetchSideFiles(job: CloudJob, output: Output, summary: Summary): Promise<Partial<Summary>> {
    const places: Partial<Summary> = {};
    for (const role of Object.keys(LIBSVM_FILES) as LibsvmFile[]) {
      if (!summary[role]) continue;
      const location = output.location + LIBSVM_FILES[role];
      await this.fetch(job, 'output', { ...output, location });
      places[role] = location;
    }
    return places;
  }

  async fetch(job: CloudJob, role: string, output: Output): Promise<void> {
    const { location } = this.remoteOutput(job, role, output);
    if (location === output.location) return;
    if (output.folder) {
      const [mark, ...parts] = await earlierParts(this.connection.store, location, location);
      await clearFolder(this.connection.store, output);
      for (const file of [...parts, mark])
        await this.copy(
          'download',
          file,
          output.location + file.location.slice(location.length),
          false,
        );
      return;
    }
    const result = (await this.connection.store.head(location)) as ObjectInfo;
    await this.copy('download', result, output.location, output.replace);
  }

  private async create(job: CloudJob, request: JobRequest, run: RunOptions): Promise<CloudJob> {
    const { deployment, stateMachineArn } = this.connection;
    const input = await this.uploadInput(job, 'input', request.input as FileInput);
    const isIncremental = request.settings.incremental !== undefined;
    const output =
      request.output && this.remoteOutput(job, 'output', request.output, isIncremental);
    // An output under the stack's output prefix gets a report beside it, as a dropped file does.
    const beside =
      commandNamed(request.command).writes.includes('report') && output?.claim && !isIncremental
        ? { ...output, location: output.location + SIDE_FILES.report, replace: true }
        : undefined;
    const { model, report } = request.sideOutputs ?? {};
    await job.create({
      ...request,
      formatVersion: JOB_FORMAT_VERSION,
      input,
      model: request.model && (await this.uploadInput(job, 'model', request.model)),
      test: request.test && (await this.uploadInput(job, 'test', request.test)),
      output,
      sideOutputs: {
        model: model && this.remoteOutput(job, 'model', model),
        report: report ? this.remoteOutput(job, 'report', report) : beside,
      },
      maxCost: run.maxCost,
      sizing: cloudSizing(deployment, input.file.size, run),
    });
    await job.start(stateMachineArn, 1);
    return job;
  }

  private async uploadInput(job: CloudJob, role: string, input: FileInput): Promise<FileInput> {
    const { deployment, store } = this.connection;
    if ((input.parts ?? [input.file]).every(({ location }) => isReadable(deployment, location)))
      return input;
    const location = job.scratch.locate(`inputs/${role}/${basename(input.file.location)}`);
    const copiesOf = async (files: ObjectInfo[]): Promise<ObjectInfo[]> => {
      const copied: ObjectInfo[] = [];
      for (const file of files) {
        const copy = input.parts
          ? `${location}/${pathWithin(input.file.location, file.location)}`
          : location + file.location.slice(input.file.location.length);
        await this.copy('upload', file, copy, true);
        copied.push((await store.head(copy)) as ObjectInfo);
      }
      return copied;
    };
    const copies = await copiesOf(input.parts ?? [input.file]);
    const snapshot = snapshotOf(input);
    const logged = snapshot && {
      [snapshot.lake]: { ...input[snapshot.lake], vectors: await copiesOf(snapshot.vectors) },
    };
    const weights = await findWeightFile(store, input);
    if (weights) await copiesOf([weights.file]);
    return input.parts
      ? { ...input, file: { ...input.file, location }, parts: copies, ...logged }
      : { ...input, file: copies[0] };
  }

  private remoteOutput(job: CloudJob, role: string, output: Output, isIncremental = false): Output {
    const { deployment } = this.connection;
    if (output.location.startsWith(urlIn(deployment, deployment.outputPrefix))) {
      return {
        ...output,
        claim: claimFor(deployment, output.location, Date.now(), job.id, isIncremental),
      };
    }
    return {
      name: output.name,
      folder: output.folder,
      location: job.scratch.locate(`outputs/${role}/${basename(output.location)}`),
      replace: true,
    };
  }

  private copy(stage: string, from: ObjectInfo, to: string, replace: boolean): Promise<void> {
    const { signal, onProgress } = this.controls;
    return transfer(this.connection.store, from, to, {
      replace,
      signal,
      onPart: (done, total) => onProgress?.({ stage, done, total }),
    });
  }
}

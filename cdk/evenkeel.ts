import { CfnOutput, Duration, Stack } from 'aws-cdk-lib';
import type { Alarm } from 'aws-cdk-lib/aws-cloudwatch';
import { type OnEventOptions, Rule } from 'aws-cdk-lib/aws-events';
import { type IGrantable, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import { RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import * as sfn from 'aws-cdk-lib/aws-stepfunctions';
import { LambdaInvoke } from 'aws-cdk-lib/aws-stepfunctions-tasks';
import { Construct } from 'constructs';
import {
  DEPLOYMENT_FORMAT_VERSION,
  DEPLOYMENT_OUTPUT,
  type Deployment,
  EVENT_SOURCE,
  JOB_ENDED,
  LAMBDA_BUSY,
  SIDE_FILES,
} from '../lib/cloud/deployment.js';
import { createFunctions, patternsOf } from './functions.js';
import { Intake } from './intake.js';
import { grantObjects, type JobFunction } from './job-function.js';
import { type JobMetrics, Monitoring } from './monitoring.js';
import {
  dropSettingsOf,
  type EvenkeelProps,
  type JobStepProps,
  layoutOf,
  reservationsOf,
} from './props.js';
import { adoptBucket, createBucket } from './storage.js';
import { warnOfProps } from './warnings.js';
import { Workflow } from './workflow.js';

/**
 * A bucket that rebalances the tables dropped into it, with Step Functions and Lambda.
 *
 * @example
 * ```ts
 * import { App, Stack } from 'aws-cdk-lib';
 * import { Evenkeel } from 'evenkeel/cdk';
 *
 * const stack = new Stack(new App(), 'Training');
 * const evenkeel = new Evenkeel(stack, 'Evenkeel', {
 *   defaults: { label: 'fraud', method: 'guided', outputExtension: '.parquet' },
 *   maxCost: 5,
 * });
 * ```
 */
export class Evenkeel extends Construct {
  readonly bucket: IBucket;
  readonly stateMachine: sfn.IStateMachine;
  /** Holds the upload events that could not start a job. */
  readonly deadLetterQueue: IQueue;
  /** For failed jobs, refused job files and dead letters. They have no action until you add one. */
  readonly alarms: readonly Alarm[];
  readonly metrics: JobMetrics;
  private readonly deployment: Deployment;
  private readonly workflow: Workflow;
  private readonly trigger: JobFunction;

  constructor(
    scope: Construct,
    id: string,
    private readonly props: EvenkeelProps = {},
  ) {
    super(scope, id);
    const layout = layoutOf(props);
    const {
      logRetention = RetentionDays.ONE_MONTH,
      dashboard = true,
      encryptionKey,
      vpc,
      vpcSubnets,
      securityGroups,
    } = props;
    const bucket = props.bucket
      ? adoptBucket(this, props.bucket, layout, encryptionKey)
      : createBucket(this, layout, encryptionKey);
    const deployment: Deployment = {
      formatVersion: DEPLOYMENT_FORMAT_VERSION,
      bucket: bucket.bucketName,
      ...layout,
    };
    const environment = { EVENKEEL_DEPLOYMENT: Stack.of(this).toJsonString(deployment) };
    const options = { memorySize: layout.memoryMb, vpc, vpcSubnets, securityGroups };
    const common = { bucket, encryptionKey, logRetention, environment, options };

    const { advance, ...workers } = createFunctions(this, deployment, props, common);
    const workflow = new Workflow(this, 'Workflow', {
      functions: {
        AdvanceFunction: advance,
        TaskFunction: workers.task,
        DriverFunction: workers.driver,
      },
      concurrency: layout.concurrency,
      logRetention,
    });
    const { stateMachine } = workflow;
    const { input, output, work } = patternsOf(deployment);
    const intake = new Intake(this, 'Intake', {
      ...common,
      stateMachine,
      inputPrefix: layout.inputPrefix,
      readBuckets: props.readBuckets,
      environment: { ...environment, ...dropSettingsOf(props) },
      advanceLogs: advance.logGroup,
      access: { GetObject: [input, work], PutObject: [output + SIDE_FILES.error, work] },
      options: { ...options, reservedConcurrentExecutions: reservationsOf(props).trigger },
    });

    this.bucket = bucket;
    this.stateMachine = stateMachine;
    this.deadLetterQueue = intake.deadLetterQueue;
    this.alarms = intake.alarms;
    this.metrics = new Monitoring(this, 'Monitoring', { advance, workers, dashboard }).metrics;
    this.deployment = deployment;
    this.workflow = workflow;
    this.trigger = intake.trigger;
    this.allowEndings(advance);
    this.addOutputs();
    warnOfProps(this, props, layout.concurrency);
  }

  /**
   * A rule for the event that each of this construct's jobs sends when it ends.
   *
   * @example
   * ```ts
   * import { SnsTopic } from 'aws-cdk-lib/aws-events-targets';
   * import { Topic } from 'aws-cdk-lib/aws-sns';
   *
   * evenkeel.onJobEnded('Failures', {
   *   target: new SnsTopic(new Topic(stack, 'Alerts')),
   *   eventPattern: { detail: { outcome: ['failed'] } },
   * });
   * ```
   */
  onJobEnded(id: string, { target, eventPattern, ...options }: OnEventOptions = {}): Rule {
    const rule = new Rule(this, id, options);
    rule.addEventPattern({
      source: [EVENT_SOURCE],
      detailType: [JOB_ENDED],
      resources: [this.stateMachine.stateMachineArn],
    });
    rule.addEventPattern(eventPattern);
    rule.addTarget(target);
    return rule;
  }

  /**
   * A state for another state machine. It runs a job, waits for its end, and fails if the job fails.
   *
   * @example
   * ```ts
   * import { DefinitionBody, JsonPath, StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
   *
   * const shrink = evenkeel.jobStep(stack, 'Shrink', {
   *   input: JsonPath.stringAt('$.table'),
   *   output: evenkeel.bucket.s3UrlForObject('output/training.parquet'),
   *   options: { method: 'guided' },
   * });
   * new StateMachine(stack, 'Pipeline', { definitionBody: DefinitionBody.fromChainable(shrink) });
   * ```
   */
  jobStep(scope: Construct, id: string, { resultPath, ...job }: JobStepProps): sfn.TaskStateBase {
    return new LambdaInvoke(scope, id, {
      lambdaFunction: this.trigger.function,
      integrationPattern: sfn.IntegrationPattern.WAIT_FOR_TASK_TOKEN,
      payload: sfn.TaskInput.fromObject({ taskToken: sfn.JsonPath.taskToken, ...job }),
      taskTimeout: sfn.Timeout.duration(Duration.days(this.deployment.scratchDays)),
      resultPath,
    }).addRetry({
      errors: LAMBDA_BUSY,
      maxAttempts: 40,
      maxDelay: Duration.minutes(5),
      jitterStrategy: sfn.JitterType.FULL,
    });
  }

  /**
   * Lets someone use `--cloud`, `jobs`, `status`, `resume` and `cancel`.
   *
   * @example
   * ```ts
   * import { Role } from 'aws-cdk-lib/aws-iam';
   *
   * evenkeel.grantUse(Role.fromRoleName(stack, 'Analysts', 'analysts'));
   * ```
   */
  grantUse(grantee: IGrantable): void {
    const { input, output, work } = patternsOf(this.deployment);
    const access = {
      GetObject: [input, output, work],
      PutObject: [work],
      AbortMultipartUpload: [work],
    };
    grantObjects(grantee, { bucket: this.bucket, access, encryptionKey: this.props.encryptionKey });
    for (const other of this.props.readBuckets ?? []) other.grantRead(grantee);
    for (const statement of [
      new PolicyStatement({
        actions: ['cloudformation:DescribeStacks'],
        resources: [Stack.of(this).stackId],
      }),
      new PolicyStatement({
        actions: ['states:StartExecution', 'states:ListExecutions'],
        resources: [this.stateMachine.stateMachineArn],
      }),
      this.workflow.onExecutions('DescribeExecution', 'StopExecution'),
    ])
      grantee.grantPrincipal.addToPrincipalPolicy(statement);
  }

  private allowEndings(advance: JobFunction): void {
    const bus = Stack.of(this).formatArn({
      service: 'events',
      resource: 'event-bus',
      resourceName: 'default',
    });
    for (const { role } of [advance, this.trigger])
      role.addToPolicy(
        new PolicyStatement({
          actions: ['events:PutEvents'],
          resources: [bus],
          conditions: { StringEquals: { 'events:source': EVENT_SOURCE } },
        }),
      );
    // These actions cannot be limited to a resource: the task token authorises them.
    advance.role.addToPolicy(
      new PolicyStatement({
        actions: ['states:SendTaskSuccess', 'states:SendTaskFailure'],
        resources: ['*'],
      }),
    );
    this.workflow.allowStart(
      'Continuation',
      advance.role,
      this.workflow.onExecutions('GetExecutionHistory'),
    );
  }

  private addOutputs(): void {
    const { bucket, deployment, stateMachine } = this;
    new CfnOutput(this, 'BucketName', {
      description: "The bucket's name",
      value: bucket.bucketName,
    });
    new CfnOutput(this, 'Input', {
      description: 'Drop files here',
      value: bucket.s3UrlForObject(deployment.inputPrefix),
    });
    new CfnOutput(this, 'Output', {
      description: 'Results appear here',
      value: bucket.s3UrlForObject(deployment.outputPrefix),
    });
    new CfnOutput(this, 'Deployment', {
      description: DEPLOYMENT_OUTPUT,
      value: Stack.of(this).toJsonString({
        ...deployment,
        stateMachineArn: stateMachine.stateMachineArn,
      }),
    });
  }
}

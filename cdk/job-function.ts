import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { Duration, RemovalPolicy, Validations } from 'aws-cdk-lib';
import * as iam from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import * as lambda from 'aws-cdk-lib/aws-lambda';
import * as logs from 'aws-cdk-lib/aws-logs';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { Construct } from 'constructs';

export interface JobFunctionProps {
  /** A file in functions/. */
  entry: string;
  description: string;
  bucket: IBucket;
  /** For each S3 action, the key patterns that it is allowed on. */
  access: Record<string, string[]>;
  environment: Record<string, string>;
  logRetention: logs.RetentionDays;
  /** Whole buckets that it may read too. */
  readBuckets?: readonly IBucket[];
  encryptionKey?: IKey;
  options: Pick<
    lambda.FunctionOptions,
    | 'memorySize'
    | 'timeout'
    | 'deadLetterQueue'
    | 'reservedConcurrentExecutions'
    | 'vpc'
    | 'vpcSubnets'
    | 'securityGroups'
  >;
}

/** Allows some actions on some keys, and listing those that may be read. */
export function grantObjects(
  grantee: iam.IGrantable,
  {
    bucket,
    access,
    encryptionKey = bucket.encryptionKey,
  }: Pick<JobFunctionProps, 'bucket' | 'access' | 'encryptionKey'>,
): void {
  const allow = (statement: iam.PolicyStatementProps): unknown =>
    grantee.grantPrincipal.addToPrincipalPolicy(new iam.PolicyStatement(statement));
  for (const [action, patterns] of Object.entries(access))
    allow({
      actions: [`s3:${action}`],
      resources: patterns.map((pattern) => bucket.arnForObjects(pattern)),
    });
  allow({
    actions: ['s3:ListBucket'],
    resources: [bucket.bucketArn],
    conditions: { StringLike: { 's3:prefix': access.GetObject } },
  });
  encryptionKey?.grant(grantee, 'kms:Decrypt', 'kms:GenerateDataKey');
}

/** A function with a role of its own, which may write its log and reach the keys that it is given. */
export class JobFunction extends Construct {
  readonly function: lambda.Function;
  readonly logGroup: logs.LogGroup;
  readonly role: iam.Role;

  constructor(scope: Construct, id: string, props: JobFunctionProps) {
    super(scope, id);
    const { entry, description, readBuckets = [], environment, logRetention, options } = props;
    this.logGroup = new logs.LogGroup(this, 'Logs', {
      retention: logRetention,
      removalPolicy: RemovalPolicy.DESTROY,
    });
    this.role = new iam.Role(this, 'Role', {
      assumedBy: new iam.ServicePrincipal('lambda.amazonaws.com'),
    });
    this.logGroup.grantWrite(this.role);
    grantObjects(this.role, props);
    for (const other of readBuckets) other.grantRead(this.role);
    if (options.vpc)
      this.role.addManagedPolicy(
        iam.ManagedPolicy.fromAwsManagedPolicyName('service-role/AWSLambdaVPCAccessExecutionRole'),
      );

    this.function = new lambda.Function(this, 'Function', {
      runtime: lambda.Runtime.NODEJS_24_X,
      architecture: lambda.Architecture.ARM_64,
      code: lambda.Code.fromAsset(
        dirname(createRequire(import.meta.url).resolve(`#bundles/${entry}`)),
      ),
      handler: 'index.handler',
      timeout: Duration.minutes(15),
      role: this.role,
      logGroup: this.logGroup,
      loggingFormat: lambda.LoggingFormat.JSON,
      description,
      environment,
      ...options,
    });
    Validations.of(this.role).acknowledge({
      id: 'AwsSolutions-IAM5',
      reason:
        "Keys are not known in advance, so each action is allowed under one of the stack's prefixes.",
    });
    Validations.of(this.function).acknowledge({
      id: 'AwsSolutions-L1',
      reason: 'Node 24 is the version that the bundles are tested on, and has long-term support.',
    });
  }
}

import { Annotations, Duration, RemovalPolicy, Validations } from 'aws-cdk-lib';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import * as s3 from 'aws-cdk-lib/aws-s3';
import type { Construct } from 'constructs';
import type { Deployment } from '../lib/cloud/deployment.js';

type Layout = Pick<Deployment, 'outputPrefix' | 'workPrefix' | 'scratchDays'>;

export function createBucket(scope: Construct, layout: Layout, encryptionKey?: IKey): s3.Bucket {
  const bucket = new s3.Bucket(scope, 'Bucket', {
    blockPublicAccess: s3.BlockPublicAccess.BLOCK_ALL,
    // Without a bucket key, each scratch object would be a paid call to KMS.
    ...(encryptionKey
      ? { encryptionKey, bucketKeyEnabled: true }
      : { encryption: s3.BucketEncryption.S3_MANAGED }),
    enforceSSL: true,
    minimumTLSVersion: 1.2,
    removalPolicy: RemovalPolicy.RETAIN,
  });
  // Set directly: the bucket's own `eventBridgeEnabled` would add a custom resource and its role.
  (bucket.node.defaultChild as s3.CfnBucket).notificationConfiguration = {
    eventBridgeConfiguration: { eventBridgeEnabled: true },
  };
  addExpiry(bucket, layout, undefined);
  Validations.of(bucket).acknowledge({
    id: 'AwsSolutions-S1',
    reason:
      'A job makes thousands of scratch requests that would swamp an access log. Pass in a bucket that has one if you need it.',
  });
  return bucket;
}

export function adoptBucket(
  scope: Construct,
  bucket: s3.IBucket,
  layout: Layout,
  encryptionKey?: IKey,
): s3.IBucket {
  bucket.enableEventBridgeNotification();
  if (bucket instanceof s3.Bucket) addExpiry(bucket, layout, layout.outputPrefix);
  else {
    Annotations.of(scope).addWarningV2(
      'evenkeel:lifecycle',
      `An imported bucket's lifecycle cannot be set from here. Add rules that expire ${layout.workPrefix} after ${layout.scratchDays} days and abort incomplete multipart uploads.`,
    );
    if (!encryptionKey && !bucket.encryptionKey)
      Annotations.of(scope).addWarningV2(
        'evenkeel:key',
        "An imported bucket's key cannot be seen from here. If it has a KMS key of your own, pass that as encryptionKey, or every job will be denied.",
      );
  }
  return bucket;
}

function addExpiry(
  bucket: s3.Bucket,
  { workPrefix, scratchDays }: Layout,
  uploadsUnder: string | undefined,
): void {
  const after = Duration.days(scratchDays);
  bucket.addLifecycleRule({
    prefix: workPrefix,
    expiration: after,
    noncurrentVersionExpiration: Duration.days(1),
    abortIncompleteMultipartUploadAfter: after,
  });
  bucket.addLifecycleRule({ prefix: uploadsUnder, abortIncompleteMultipartUploadAfter: after });
}

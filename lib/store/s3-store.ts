import { createHash } from 'node:crypto';
import * as s3 from '@aws-sdk/client-s3';
import pMap from 'p-map';
import { EvenkeelError } from '../errors.js';
import { printable } from '../wording.js';
import { inputChanged, notFound, outputExists } from './faults.js';
import { isS3, parseS3 } from './s3-location.js';
import { S3Retries } from './s3-retries.js';
import {
  byLocation,
  type ObjectInfo,
  type Read,
  type Replace,
  type Segment,
  type Span,
  type Store,
  type Upload,
  type UploadPart,
} from './store.js';

const TRANSFERS_AT_ONCE = 8;
const BODY_ATTEMPTS = 4;

export function createS3Client(retryStrategy = new S3Retries()): s3.S3Client {
  return new s3.S3Client({
    retryStrategy,
    requestHandler: { connectionTimeout: 10_000, socketTimeout: 120_000 },
    followRegionRedirects: true,
    // Emulators have no DNS name for each bucket.
    forcePathStyle: Boolean(process.env.AWS_ENDPOINT_URL_S3 ?? process.env.AWS_ENDPOINT_URL),
    // A copied part has no checksum of ours, and S3 wants all of an upload's parts alike.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
  });
}

/** Locations are s3://bucket/key, and an object's version is its ETag. */
export class S3Store implements Store {
  constructor(private readonly client: Pick<s3.S3Client, 'send'> = createS3Client()) {}

  async head(location: string): Promise<ObjectInfo | undefined> {
    const found = await this.unlessAbsent(location, () =>
      this.client.send(new s3.HeadObjectCommand(parseS3(location))),
    );
    return (
      found && { location, size: found.ContentLength as number, version: found.ETag as string }
    );
  }

  async get({ location, version, start = 0, end }: Segment): Promise<Uint8Array> {
    if (start === end) return new Uint8Array(0);
    const range =
      start > 0 || end !== undefined
        ? `bytes=${start}-${end === undefined ? '' : end - 1}`
        : undefined;
    const request = { ...parseS3(location), Range: range, IfMatch: version };
    for (let attempt = 1; ; attempt++) {
      const found = await this.unlessAbsent(location, () =>
        this.client.send(new s3.GetObjectCommand(request)),
      );
      if (!found) throw version === undefined ? notFound(location) : inputChanged(location);
      const { Body } = found;
      try {
        return await (Body as NonNullable<typeof Body>).transformToByteArray();
      } catch (error) {
        // The SDK retries requests, but not a body that breaks off.
        if (attempt === BODY_ATTEMPTS) throw fromS3Error(error, location);
      }
    }
  }

  async put(location: string, bytes: Uint8Array): Promise<void> {
    const request = {
      ...parseS3(location),
      ...bodyOf(bytes),
      ContentType: contentTypeOf(location),
    };
    await withS3Errors(location, this.client.send(new s3.PutObjectCommand(request)));
  }

  async remove(location: string): Promise<void> {
    await withS3Errors(location, this.client.send(new s3.DeleteObjectCommand(parseS3(location))));
  }

  async list(folder: string): Promise<ObjectInfo[]> {
    return (await this.listWithTimes(folder)).map(({ modifiedAt: _, ...object }) => object);
  }

  async listWithTimes(folder: string): Promise<(ObjectInfo & { modifiedAt: number })[]> {
    const { Bucket, Key: Prefix } = parseS3(`${folder}/`);
    const found: (ObjectInfo & { modifiedAt: number })[] = [];
    let ContinuationToken: string | undefined;
    do {
      const command = new s3.ListObjectsV2Command({ Bucket, Prefix, ContinuationToken });
      const page = await withS3Errors(folder, this.client.send(command));
      for (const { Key, Size, ETag, LastModified } of page.Contents ?? []) {
        found.push({
          location: `s3://${Bucket}/${Key}`,
          size: Size as number,
          version: ETag as string,
          modifiedAt: Number(LastModified),
        });
      }
      ContinuationToken = page.NextContinuationToken;
    } while (ContinuationToken);
    // A directory bucket lists in no order.
    return found.sort(byLocation);
  }

  /** Up to 1,000 of the multipart uploads into a folder that have not ended. None where a bucket's policy hides them. */
  async openUploads(folder: string): Promise<{ location: string; startedAt: number }[]> {
    const { Bucket, Key: Prefix } = parseS3(`${folder}/`);
    try {
      const page = await this.client.send(new s3.ListMultipartUploadsCommand({ Bucket, Prefix }));
      return (page.Uploads ?? []).map(({ Key, Initiated }) => ({
        location: `s3://${Bucket}/${Key}`,
        startedAt: Number(Initiated),
      }));
    } catch (error) {
      if (statusOf(error) === 403) return [];
      throw fromS3Error(error, folder);
    }
  }

  async beginUpload(location: string): Promise<Upload> {
    const command = new s3.CreateMultipartUploadCommand({
      ...parseS3(location),
      ContentType: contentTypeOf(location),
    });
    return {
      location,
      id: (await withS3Errors(location, this.client.send(command))).UploadId as string,
    };
  }

  async isOpen(upload: Upload): Promise<boolean> {
    try {
      await this.client.send(new s3.ListPartsCommand({ ...addressOf(upload), MaxParts: 1 }));
      return true;
    } catch (error) {
      if (statusOf(error) === 404) return false;
      throw fromS3Error(error, upload.location);
    }
  }

  async writePart(upload: Upload, { number, spans }: UploadPart, read: Read): Promise<string> {
    const address = { ...addressOf(upload), PartNumber: number };
    if (
      spans.length === 1 &&
      isS3(spans[0].location) &&
      spans[0].end - spans[0].start > SMALLEST_COPY
    ) {
      return this.copyPart(address, spans[0]);
    }
    const Body = Buffer.concat(await pMap(spans, read, { concurrency: TRANSFERS_AT_ONCE }));
    const sent = this.client.send(new s3.UploadPartCommand({ ...address, ...bodyOf(Body) }));
    return (await withS3Errors(upload.location, sent)).ETag as string;
  }

  async completeUpload(upload: Upload, receipts: string[], replace: Replace): Promise<void> {
    const command = new s3.CompleteMultipartUploadCommand({
      ...addressOf(upload),
      MultipartUpload: { Parts: receipts.map((ETag, at) => ({ ETag, PartNumber: at + 1 })) },
      IfNoneMatch: replace === false ? '*' : undefined,
      IfMatch: typeof replace === 'object' ? replace.version : undefined,
    });
    await this.client.send(command).catch((error) => {
      // 409 is for a write that came between the upload's start and its end.
      const taken = statusOf(error) === 412 || statusOf(error) === 409;
      throw taken ? outputExists(upload.location) : fromS3Error(error, upload.location);
    });
  }

  async abortUpload(upload: Upload): Promise<void> {
    await this.client.send(new s3.AbortMultipartUploadCommand(addressOf(upload))).catch((error) => {
      if (statusOf(error) !== 404) throw fromS3Error(error, upload.location);
    });
  }

  /** The bytes never leave S3. */
  private async copyPart(
    address: ReturnType<typeof addressOf> & { PartNumber: number },
    span: Span,
  ): Promise<string> {
    const { Bucket, Key } = parseS3(span.location);
    const command = new s3.UploadPartCopyCommand({
      ...address,
      CopySource: `${Bucket}/${Key.split('/').map(encodeURIComponent).join('/')}`,
      CopySourceRange: `bytes=${span.start}-${span.end - 1}`,
      CopySourceIfMatch: span.version,
    });
    const { CopyPartResult } = await this.client.send(command).catch((error) => {
      throw statusOf(error) === 412
        ? inputChanged(span.location)
        : fromS3Error(error, span.location);
    });
    return CopyPartResult?.ETag as string;
  }

  /** S3 answers 403 for a missing key unless the caller may list, and our roles may list only by prefix. */
  private async unlessAbsent<T>(
    location: string,
    request: () => Promise<T>,
  ): Promise<T | undefined> {
    const { Bucket, Key } = parseS3(location);
    // The key may appear between the request and the listing, so only a second denial counts.
    for (let denied = false; ; denied = true) {
      try {
        return await request();
      } catch (error) {
        if (statusOf(error) === 404) return undefined;
        if (statusOf(error) === 412) throw inputChanged(location);
        if (statusOf(error) !== 403 || denied) throw fromS3Error(error, location);
      }
      const listing = this.client.send(
        new s3.ListObjectsV2Command({ Bucket, Prefix: Key, MaxKeys: 1 }),
      );
      if ((await withS3Errors(location, listing)).Contents?.[0]?.Key !== Key) return undefined;
    }
  }
}

/** S3 copies a range only from an object larger than this. */
const SMALLEST_COPY = 5 * 2 ** 20;

function addressOf({ location, id }: Upload): { Bucket: string; Key: string; UploadId: string } {
  return { ...parseS3(location), UploadId: id };
}

/** A bucket with Object Lock's default retention refuses a write that has no checksum. */
function bodyOf(Body: Uint8Array): { Body: Uint8Array; ContentMD5: string } {
  return { Body, ContentMD5: createHash('md5').update(Body).digest('base64') };
}

function contentTypeOf(location: string): string | undefined {
  if (location.endsWith('.json')) return 'application/json';
  if (location.endsWith('.html')) return 'text/html; charset=utf-8';
  return location.endsWith('.error.txt') ? 'text/plain; charset=utf-8' : undefined;
}

function statusOf(error: unknown): number | undefined {
  return (error as Partial<s3.S3ServiceException>).$metadata?.httpStatusCode;
}

function denialOf(error: Error, place: string): string | undefined {
  if (error.name === 'InvalidObjectState')
    return `${place} is archived. Restore it, or copy it to another storage class.`;
  if (
    /^KMS\.(?!Throttling)/.test(error.name) ||
    (statusOf(error) === 403 && /\bkms:/.test(error.message))
  )
    return `The KMS key of ${place} cannot be used. Check that it is enabled and that its policy allows this. A stack needs its own bucket's key as its encryptionKey, and each of its readBuckets must be given with its own key.`;
  return statusOf(error) === 403
    ? `S3 denies access to ${place}. Check the credentials and the bucket's policy. A requester-pays bucket denies it too, since evenkeel never agrees to pay: copy the table out of that first.`
    : undefined;
}

function fromS3Error(cause: unknown, location: string): EvenkeelError {
  const { name, message } = cause as Error;
  const denial = denialOf(cause as Error, printable(location));
  if (denial) return new EvenkeelError('ACCESS_DENIED', denial, { cause });
  return new EvenkeelError(
    'CLOUD_FAILURE',
    `S3 could not be used for ${printable(location)}: ${message || name}`,
    { cause },
  );
}

function withS3Errors<T>(location: string, request: Promise<T>): Promise<T> {
  return request.catch((error) => {
    throw fromS3Error(error, location);
  });
}

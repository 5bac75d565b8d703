import { createHash, randomUUID } from 'node:crypto';

const MIB = 2 ** 20;
const ACTIONS = {
  HeadObject: 'GetObject',
  ListObjectsV2: 'ListBucket',
  CreateMultipartUpload: 'PutObject',
  UploadPart: 'PutObject',
  UploadPartCopy: 'PutObject',
  CompleteMultipartUpload: 'PutObject',
  ListMultipartUploads: 'ListBucketMultipartUploads',
  ListParts: 'ListMultipartUploadParts',
};

export function s3Error(name, httpStatusCode, message = name) {
  return Object.assign(new Error(message), { name, $metadata: { httpStatusCode } });
}

const stored = (bytes) => ({
  bytes: Buffer.from(bytes),
  // To the second, as in a listing.
  LastModified: new Date(1000 * Math.floor(Date.now() / 1000)),
  ETag: `"${createHash('md5').update(bytes).digest('hex')}"`,
});

function ranged(bytes, range = 'bytes=0-') {
  const [, first, last] = /^bytes=(\d+)-(\d*)$/.exec(range);
  if (first > 0 && first >= bytes.length) throw s3Error('InvalidRange', 416);
  return bytes.subarray(Number(first), last === '' ? undefined : Number(last) + 1);
}

/**
 * One bucket in memory, with the rules that S3 documents and the emulator does not enforce: part
 * sizes, short pages, archives, keys, and 403 in place of 404 for a caller that may list only by prefix.
 */
export class StrictS3 {
  objects = new Map();
  uploads = new Map();
  /** Every request as IAM sees it. */
  requests = [];
  /** Called before and after each request. It may throw. */
  interfere = () => {};

  pageSize = 7;
  /** A directory bucket lists in no order, across pages too. With a seed, so does this. */
  listingSeed = undefined;
  /** The prefixes of listings in which a page began below the key that ended the one before. */
  unsortedAcrossPages = new Set();
  /** Between callers and the bucket. */
  bytesMoved = 0;

  /** With an `instance` of a function, each request takes its time. */
  client(caller, invocation, instance) {
    const send = async ({ constructor: { name }, input }) => {
      const operation = name.replace(/Command$/, '');
      const note = (action, key) =>
        this.requests.push({ caller, operation, action: `s3:${action}`, key });
      note(ACTIONS[operation] ?? operation, input.Key ?? input.Prefix);
      if (input.CopySource) note('GetObject', this.sourceKey(input));
      if (operation === 'CompleteMultipartUpload' && input.IfMatch) note('GetObject', input.Key);
      if (instance) await instance.reachS3(input.Body?.length ?? 0);
      await this.interfere({ caller, invocation, operation, key: input.Key ?? '', applied: false });
      // As a bucket with Object Lock's default retention does.
      if (input.Body && input.ContentMD5 !== createHash('md5').update(input.Body).digest('base64'))
        throw s3Error('InvalidRequest', 400);
      const response = this[operation](input);
      const received = operation === 'GetObject' ? response.ContentLength : 0;
      this.bytesMoved += input.Body?.length ?? received;
      if (instance) await instance.receive(received);
      await this.interfere({ caller, invocation, operation, key: input.Key ?? '', applied: true });
      return response;
    };
    return { send: instance ? (command) => instance.withRetries(() => send(command)) : send };
  }

  sourceKey({ CopySource }) {
    return decodeURIComponent(CopySource.slice(CopySource.indexOf('/') + 1));
  }

  find(Key, IfMatch) {
    const object = this.objects.get(Key);
    if (!object) throw s3Error('AccessDenied', 403);
    if (IfMatch && IfMatch !== object.ETag) throw s3Error('PreconditionFailed', 412);
    return object;
  }

  parts(UploadId) {
    if (!this.uploads.has(UploadId)) throw s3Error('NoSuchUpload', 404);
    return this.uploads.get(UploadId);
  }

  HeadObject({ Key }) {
    return { ContentLength: this.find(Key).bytes.length, ETag: this.find(Key).ETag };
  }

  GetObject({ Key, Range, IfMatch }) {
    const { bytes: whole, archived, kmsKey } = this.find(Key, IfMatch);
    if (archived) throw s3Error('InvalidObjectState', 403);
    if (kmsKey)
      throw s3Error(
        'AccessDenied',
        403,
        `not authorized to perform: kms:Decrypt on resource: ${kmsKey}`,
      );
    const bytes = ranged(whole, Range);
    return {
      ContentLength: bytes.length,
      Body: { transformToByteArray: async () => new Uint8Array(bytes) },
    };
  }

  PutObject({ Key, Body }) {
    this.objects.set(Key, stored(Body));
    return this.objects.get(Key);
  }

  DeleteObject({ Key }) {
    this.objects.delete(Key);
    for (const upload of this.uploads.values()) upload.wasDeleted ||= upload.Key === Key;
  }

  ListObjectsV2({ Prefix, MaxKeys = this.pageSize, ContinuationToken = '' }) {
    const placeOf = (key) =>
      this.listingSeed === undefined || key === ''
        ? key
        : createHash('md5').update(`${this.listingSeed} ${key}`).digest('hex');
    const after = placeOf(ContinuationToken);
    const keys = [...this.objects.keys()]
      .filter((key) => key.startsWith(Prefix))
      .map((key) => ({ key, place: placeOf(key) }))
      .filter(({ place }) => place > after)
      .sort((a, b) => (a.place < b.place ? -1 : 1))
      .map(({ key }) => key);
    const page = keys.slice(0, MaxKeys);
    if (page[0] < ContinuationToken) this.unsortedAcrossPages.add(Prefix);
    return {
      // As a directory bucket may.
      Contents: page.reverse().map((Key) => {
        const { bytes, ETag, LastModified } = this.find(Key);
        return { Key, Size: bytes.length, ETag, LastModified };
      }),
      NextContinuationToken: keys.length > MaxKeys ? keys[MaxKeys - 1] : undefined,
    };
  }

  CreateMultipartUpload({ Key }) {
    const UploadId = randomUUID();
    this.uploads.set(
      UploadId,
      Object.assign([], { Key, Initiated: new Date(Date.now()), replaces: this.objects.get(Key) }),
    );
    return { UploadId };
  }

  ListMultipartUploads({ Prefix }) {
    return { Uploads: [...this.uploads.values()].filter(({ Key }) => Key?.startsWith(Prefix)) };
  }

  ListParts({ UploadId }) {
    return { Parts: this.parts(UploadId) };
  }

  UploadPart({ UploadId, PartNumber, Body }) {
    if (!(PartNumber >= 1 && PartNumber <= 10_000)) throw s3Error('InvalidArgument', 400);
    this.parts(UploadId)[PartNumber] = stored(Body);
    return this.parts(UploadId)[PartNumber];
  }

  UploadPartCopy(input) {
    const { bytes } = this.find(this.sourceKey(input), input.CopySourceIfMatch);
    if (bytes.length <= 5 * MIB) throw s3Error('InvalidRequest', 400);
    return {
      CopyPartResult: this.UploadPart({ ...input, Body: ranged(bytes, input.CopySourceRange) }),
    };
  }

  CompleteMultipartUpload({ Key, UploadId, MultipartUpload, IfMatch, IfNoneMatch }) {
    const parts = MultipartUpload.Parts.map(({ PartNumber, ETag }) => {
      if (this.parts(UploadId)[PartNumber]?.ETag !== ETag) throw s3Error('InvalidPart', 400);
      return this.parts(UploadId)[PartNumber].bytes;
    });
    if (parts.slice(0, -1).some(({ length }) => length < 5 * MIB))
      throw s3Error('EntityTooSmall', 400);
    if (IfNoneMatch && this.objects.has(Key)) throw s3Error('PreconditionFailed', 412);
    if (IfMatch && this.find(Key, IfMatch) !== this.parts(UploadId).replaces)
      throw s3Error('ConditionalRequestConflict', 409);
    const { wasDeleted } = this.parts(UploadId);
    if (wasDeleted && IfNoneMatch) throw s3Error('ConditionalRequestConflict', 409);
    this.uploads.delete(UploadId);
    // A delete that came after the upload began may take precedence, though the upload succeeds.
    if (wasDeleted) return {};
    return this.PutObject({ Key, Body: Buffer.concat(parts) });
  }

  AbortMultipartUpload({ UploadId }) {
    this.parts(UploadId);
    this.uploads.delete(UploadId);
  }
}

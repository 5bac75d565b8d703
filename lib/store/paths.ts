import { sep } from 'node:path';
import { isS3 } from './s3-location.js';

/**
 * The form in which locations are compared and matched. On Windows a listed path has backslashes,
 * and one that we put together has both kinds. Elsewhere, and in S3, a backslash is part of a name.
 */
export function withSlashes(location: string): string {
  return sep === '/' || isS3(location) ? location : location.replaceAll(sep, '/');
}

/** Where a location lies within a folder, with slashes. */
export function pathWithin(folder: string, location: string): string {
  // A root such as D:\ already ends with its separator.
  return withSlashes(location).slice(folder.length).replace(/^\//, '');
}

export function isWithin(folder: string, location: string): boolean {
  return withSlashes(location).startsWith(withSlashes(folder).replace(/\/?$/, '/'));
}

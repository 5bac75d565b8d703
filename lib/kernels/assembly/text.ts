export { contentEnd, contentStart, unwrap } from './text/cell';
export { numberAt, profileColumn, readCodes, readNumbers } from './text/columns';
export { setDialect } from './text/dialect';
export { interpolateRows, interpolationEnd, parseSourceRows } from './text/interpolate';
export { digitsEnd, digitsStart } from './text/parse-number';
export {
  fault,
  faultAt,
  faultFields,
  findLines,
  firstRecordEnd,
  followQuotes,
  lineCount,
  resumeAt,
  tokenize,
} from './text/records';

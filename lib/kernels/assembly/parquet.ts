// The loops over a Parquet page's values. Each may read and write up to 16 bytes past what it is given.

export { listDistinct } from './parquet/distinct';
export { pickValues } from './parquet/pick';
export { mapRuns, packRuns, pickFromRuns, unpackRuns } from './parquet/runs';
export { extremeText, findPrefixed, gatherTexts, totalLength } from './parquet/texts';
export { decodeValidity, rankRows, spreadBytes } from './parquet/validity';

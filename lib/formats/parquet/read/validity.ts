import { checked, parquetKernel } from '../../../kernels/parquet-kernel.js';

/** Which rows of a flat column's page have a value. Its definition levels are runs of single bits. */
export class Validity {
  readonly present: number;
  /** Absent where every row has one. */
  private readonly bitmap?: Uint8Array;

  /** Without `runs`, the column has no nulls. */
  constructor(
    runs: Uint8Array | undefined,
    private readonly rows: number,
  ) {
    this.present = rows;
    if (!runs) return;
    const kernel = parquetKernel();
    const start = kernel.copyIn(runs);
    const bitmap = kernel.allocate(rows / 8);
    this.present = checked(kernel.exports.decodeValidity(start, start + runs.length, rows, bitmap));
    if (this.present < rows)
      this.bitmap = kernel.view(Uint8Array, bitmap, Math.ceil(rows / 8)).slice();
  }

  /** For each of some rising rows, its position among the values, or −1. */
  positionsOf(rows: Int32Array): Int32Array {
    if (!this.bitmap) return rows;
    const kernel = parquetKernel();
    const positions = kernel.copyIn(rows);
    kernel.exports.rankRows(kernel.copyIn(this.bitmap), positions, rows.length);
    return kernel.view(Int32Array, positions, rows.length).slice();
  }

  /** Moves the first `present` bytes to the rows that have a value, and gives the others 0. */
  spread(bytes: Uint8Array): void {
    if (!this.bitmap) return;
    const kernel = parquetKernel();
    const out = kernel.allocate(this.rows);
    kernel.exports.spreadBytes(kernel.copyIn(this.bitmap), this.rows, kernel.copyIn(bytes), out);
    bytes.set(kernel.view(Uint8Array, out, this.rows));
  }
}

// What the kernel leaves to JavaScript, because it is rare and hard to get exactly right.

/** The double nearest to the digits in [start, end) times 10^exponent. Other bytes are skipped. */
export declare function exactNumber(start: usize, end: usize, exponent: i32): f64;

/** Writes the number between two cells' numbers at `out`, and returns its end; 0 if it cannot. */
export declare function formatBetween(
  column: i32,
  parentCell: usize,
  neighborCell: usize,
  gap: f64,
  out: usize,
): usize;

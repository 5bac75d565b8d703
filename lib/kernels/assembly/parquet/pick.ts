// Copies the values of one width at some positions, end to end. A position of −1 gives zeros.

/** There must be room for one more value before `values`. Returns whether each position is below their `count`. */
export function pickValues(
  values: usize,
  count: i32,
  width: usize,
  positions: usize,
  chosen: usize,
  out: usize,
): bool {
  // Zeros lie before the first value, so no branch asks for a null.
  memory.fill(values - width, 0, width);
  for (let cell = positions, to = out; cell < positions + (chosen << 2); cell += 4, to += width) {
    const position = max(-1, load<i32>(cell));
    if (position >= count) return false;
    if (width > 16) memory.copy(to, values + position * width, width);
    else v128.store(to, v128.load(values + position * width));
  }
  return true;
}

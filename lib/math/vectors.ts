export function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let at = 0; at < a.length; at++) total += a[at] * b[at];
  return total;
}

export function addScaled(to: Float64Array, what: Float64Array, factor: number): Float64Array {
  for (let at = 0; at < to.length; at++) to[at] += factor * what[at];
  return to;
}

// AssemblyScript's own functions, which use only operations that WebAssembly defines to the last bit.

export function log(value: f64): f64 {
  return Math.log(value);
}

export function log2(value: f64): f64 {
  return Math.log2(value);
}

export function exp(value: f64): f64 {
  return Math.exp(value);
}

export function cos(value: f64): f64 {
  return Math.cos(value);
}

export function pow(base: f64, exponent: f64): f64 {
  return base ** exponent;
}

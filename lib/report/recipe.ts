// Python that trains LightGBM on a sample.

export interface Recipe {
  /** Absent where the caller has the `Sample` already. */
  path?: string;
  /** The arguments of `load`, by their names in Python, for an output that does not describe itself. */
  options: Record<string, string | string[] | undefined>;
}

/** JSON's strings and lists are Python's too, and so they stay after the page has spelt out control characters. */
export function lightgbmRecipe({ path, options }: Recipe): string[] {
  const named = Object.entries(options).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}=${JSON.stringify(value)}`,
  );
  const sample =
    path === undefined ? 'sample' : `evenkeel.load(${[JSON.stringify(path), ...named].join(', ')})`;
  return [
    'import evenkeel',
    'from lightgbm import LGBMClassifier',
    '',
    `train, valid = ${sample}.split(test_size=0.2)`,
    'model = train.fit(LGBMClassifier(n_estimators=1000), valid=valid)',
  ];
}

/** How a text table is written. */
export interface Dialect {
  /** A space stands for any run of spaces. */
  delimiter: string;
  /** The characters that may quote a field: none, one or two. */
  quotes: string;
  escape?: string;
  comment?: string;
  decimal: '.' | ',';
  newline: '\n' | '\r\n' | '\r';
  header: boolean;
  /** Only an unquoted ? or <null> is missing, so that NA can be a category. */
  strictMissing?: boolean;
}

export const PLAIN_DIALECT: Dialect = {
  delimiter: ',',
  quotes: '"',
  decimal: '.',
  newline: '\n',
  header: true,
};

const DELIMITER_NAMES: Record<string, string> = {
  ',': 'comma',
  ';': 'semicolon',
  '\t': 'tab',
  '|': 'pipe',
  ' ': 'space',
  '\x01': 'control-A',
};

export function delimiterName(delimiter: string): string {
  return DELIMITER_NAMES[delimiter] ?? delimiter;
}

export function newlineIn(text: string): Dialect['newline'] {
  return (/\r\n|\r|\n/.exec(text)?.[0] ?? '\n') as Dialect['newline'];
}

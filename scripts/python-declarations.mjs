// Python's options, types, docstrings and exceptions, from their declarations in TypeScript. build-python.mjs bundles it to run it.
import { toJSONSchema } from 'zod/mini';
import { FILE_ONLY_OPTIONS } from '../lib/api/tables.js';
import { inPython, snakeCase } from '../lib/cli/python-wording.js';
import { load } from '../lib/commands/load.js';
import { COMMANDS } from '../lib/commands/registry.js';
import { READING_OPTIONS } from '../lib/commands/settings/settings.js';
import { ERROR_CODES, isInputFault } from '../lib/errors.js';
import { spell } from '../lib/messages.js';
import { METHODS } from '../lib/methods/registry.js';
import { helpOf } from '../lib/options/option.js';
import { RUN_OPTIONS } from '../lib/runtime/run-options.js';

const HEADER = '# Made by scripts/python-declarations.mjs. Do not edit.\n';
/** A Resampler takes its label from `y`, names its seed as scikit-learn does, and gives weights and provenance as attributes. */
const NOT_OF_A_RESAMPLER = [
  ...Object.keys(FILE_ONLY_OPTIONS),
  'method',
  'steps',
  'label',
  'positive',
  'seed',
  'weights',
  'provenance',
];
/** Python takes these too, but writes no output of the caller's, and so does not list them. */
const NOT_IN_PYTHON = {
  shrink: ['force', 'maxCost', 'workDir', 'provenance', 'incremental', 'refit'],
  load: ['force', 'maxCost', 'workDir'],
};
/** For the types whose schemas are code, by what --help calls their values. */
const BY_ARGUMENT = {
  'class=n': 'Mapping[Any, int | str]',
  names: 'str | Sequence[str]',
  classes: 'str | Sequence[Any]',
  size: 'int | str',
  file: 'Location',
  folder: 'Location',
  steps: 'Sequence[str | Mapping[str, Any]]',
};
const PLAIN = { string: 'str', number: 'float', integer: 'int', boolean: 'bool' };

const capitalized = (word) => word[0] + word.slice(1).toLowerCase();

function typeOfSchema({ type, const: only, enum: choices = only && [only], anyOf, items }) {
  if (choices) return `Literal[${choices.map((choice) => JSON.stringify(choice)).join(', ')}]`;
  if (anyOf) return anyOf.map(typeOfSchema).join(' | ');
  if (type === 'array') return `Sequence[${typeOfSchema(items)}]`;
  const types = [type].flat().map((jsonType) => PLAIN[jsonType]);
  if (types.includes(undefined)) throw new Error('An option has no Python type');
  return types.join(' | ');
}

function typeOf({ type: { argument, schema } }) {
  const type = BY_ARGUMENT[argument] ?? typeOfSchema(toJSONSchema(schema, { io: 'input' }));
  return schema.safeParse(0.5).success || schema.safeParse(1.5).success
    ? type
    : type.replace('float', 'int');
}

/** In NumPy's style, with other options named as Python names them. */
function parametersOf(options) {
  const lines = options.map(([name, option]) => {
    const help = spell(helpOf(option), inPython());
    return `${snakeCase(name)} : ${typeOf(option)}, optional\n${help.replace(/^/gm, '    ')}`;
  });
  return lines.join('\n');
}

/** Those for reading come first, so that a docstring starts with the label. */
function optionsOf({ options }) {
  const reading = Object.entries(READING_OPTIONS).filter(([name]) => name in options);
  return Object.entries({ ...Object.fromEntries(reading), ...RUN_OPTIONS, ...options });
}

function typedDict(command) {
  const words = command.name.toUpperCase().split('-');
  const options = optionsOf(command).filter(
    ([name]) => !NOT_IN_PYTHON[command.name]?.includes(name),
  );
  return `class ${words.map(capitalized).join('')}Options(TypedDict, total=False):
${options.map(([field, option]) => `    ${snakeCase(field)}: ${typeOf(option)}`).join('\n')}


${words.join('_')}_OPTIONS_HELP = ${JSON.stringify(parametersOf(options))}
`;
}

function optionsModule() {
  const parameters = optionsOf(COMMANDS.get('resample')).filter(
    ([name]) => !NOT_OF_A_RESAMPLER.includes(name),
  );
  const names = [
    'method',
    'random_state',
    'categorical_features',
    ...parameters.map(([name]) => snakeCase(name)),
  ];
  const methods = [...METHODS.values()].map(
    ({ name, about }) => `    - ${name}: ${spell(about, inPython())}`,
  );
  return `${HEADER}
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from numpy.random import RandomState

Location = str | PathLike[str]

RESAMPLER_HELP = ${JSON.stringify(`method : str, default "smote"\n    a chain such as "rus:ratio=0.1+smote", or one of:\n${methods.join('\n')}\nrandom_state : int | RandomState, optional\n    an int is the command's seed\ncategorical_features : Sequence[str | int | bool], optional\n    categorical columns as in scikit-learn: names, positions from 0, or a mask\n${parametersOf(parameters)}`)}


class ResamplerParameters:
    if not TYPE_CHECKING:
        # For a sampler that was pickled before one of them came.
        ${names.slice(2).join(' = ')} = None

    def __init__(
        self,
        method: str = "smote",
        *,
        random_state: int | RandomState | None = None,
        categorical_features: Sequence[str | int | bool] | None = None,
${parameters.map(([name, option]) => `        ${snakeCase(name)}: ${typeOf(option)} | None = None,`).join('\n')}
    ) -> None:
${names.map((name) => `        self.${name} = ${name}`).join('\n')}


${[...COMMANDS.values(), load, { ...COMMANDS.get('shrink'), name: 'shrink-file' }].map(typedDict).join('\n\n')}`;
}

function errorsModule() {
  const classes = ERROR_CODES.map(
    (code) =>
      `class ${code.split('_').map(capitalized).join('')}Error(${isInputFault(code) ? 'InputError' : 'EvenkeelError'}):\n    code = "${code}"\n`,
  );
  return `${HEADER}"""One exception for each of evenkeel's error codes."""

from ._failures import EvenkeelError, InputError


${classes.join('\n\n')}`;
}

export function pythonDeclarations() {
  return { '_options.py': optionsModule(), 'errors.py': errorsModule() };
}

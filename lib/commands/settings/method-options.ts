import { joined, mention, say, spell } from '../../messages.js';
import type { Method } from '../../methods/method.js';
import { type AnyMethod, METHODS } from '../../methods/registry.js';
import {
  type CheckedOptions,
  type GivenOptions,
  helpOf,
  type MergedOptions,
  type Option,
  type Options,
} from '../../options/option.js';

type DeclaredByMethods = MergedOptions<AnyMethod['options']>;

/** What one step of a chain may be given. Given for a whole job, each goes to the steps that take it. */
export type GivenMethodOptions = GivenOptions<DeclaredByMethods>;
export type StepOptions = CheckedOptions<DeclaredByMethods>;

/** Every method's options. Methods that share a name share its flag, each with its own help and default. */
export const METHOD_OPTIONS = mergeByName() as DeclaredByMethods;

function mergeByName(): Options {
  const methods = [...METHODS.values()];
  const names = new Set(methods.flatMap(({ options }) => Object.keys(options)));
  return Object.fromEntries(
    [...names].map((name) => [
      name,
      merge(
        name,
        methods.filter(({ options }) => name in options),
      ),
    ]),
  );
}

function merge(name: string, methods: Method[]): Option {
  const first = methods[0].options[name];
  const types = methods.map(({ options }) => options[name].type);
  const type = types.find(({ widens }) => widens) ?? first.type;
  if (types.some((other) => other !== type && other !== type.widens))
    throw new Error(`The methods that declare ${name} must give it one type`);
  const helps = methods.map(({ options }) => helpOf(options[name]));
  const lines = [...new Map(helps.map((help) => [spell(help), help]))].map(([spelled, help]) => {
    const names = methods.filter((_, at) => spell(helps[at]) === spelled).map(({ name }) => name);
    return names.length > METHODS.size / 2 ? help : say`${names.join(', ')}: ${help}`;
  });
  const negatedHelp = first.type.argument
    ? undefined
    : (first.negatedHelp ?? say`turn ${mention(name)} off`);
  return { type, help: joined(lines, '\n'), negatedHelp };
}

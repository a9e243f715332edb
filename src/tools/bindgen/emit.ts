// Writes definitions as one TypeScript module, which holds for each architecture that they were made for.

import { BINDINGS_FORMAT } from '../../shared/bindings-format';
import { layoutArguments, members, type Style } from './emit-records';
import { fill, isReserved, literal, quote, typeOfAny } from './emit-text';
import type { Definitions } from './model';

export interface EmitOptions {
  /** What made the file, for its first line. */
  origin: string;
  /** Where `bindings` is imported from. */
  runtime?: string;
  /** Fills each line, where the default is a field to a line. */
  compact?: boolean;
  /** Names that a struct must leave to functions. */
  taken?: ReadonlySet<string>;
}

type Table = 'constants' | 'ioctlFamilies' | 'enums' | 'records' | 'leftOut';

const namesIn = (targets: Definitions[], table: Table) => [
  ...new Set(targets.flatMap((target) => [...target[table].keys()])),
];

const constantName = (name: string) => (isReserved(name) ? `${name}_` : name);

/** One expression from one for each architecture. */
function picked(texts: (string | undefined)[], typeArgument = ''): string {
  if (texts.every((text) => text === texts[0])) return texts[0] as string;
  return `$pick${typeArgument}(${texts.map((text) => text ?? 'undefined').join(', ')})`;
}

function constant(targets: Definitions[], name: string): string {
  const values = targets.map((target) => target.constants.get(name));
  const texts = values.map((value) => (value === undefined ? undefined : literal(value)));
  return `export const ${constantName(name)} = ${picked(texts, `<${typeOfAny(values)}>`)};`;
}

function ioctlFamily(targets: Definitions[], name: string): string {
  const variants = targets.map((target) => target.ioctlFamilies.get(name));
  const texts = variants.map((family) => {
    const steps = family?.parameters.map(({ step, most }) => `[${literal(BigInt(step))}, ${most}]`);
    return family && `$ioctl(${quote(name)}, ${literal(BigInt(family.base))}, ${steps?.join(', ')})`;
  });
  const parameters = variants.find(Boolean)?.parameters.map(({ name }) => `${constantName(name)}: number`);
  return `export const ${constantName(name)}: (${parameters?.join(', ')}) => number = ${picked(texts)};`;
}

function enums(targets: Definitions[]): string[] {
  const records = new Set(namesIn(targets, 'records'));
  const known = new Set(namesIn(targets, 'constants'));
  return namesIn(targets, 'enums').map((name) => {
    const all = new Set(targets.flatMap((target) => target.enums.get(name) ?? []));
    const items = [...all].filter((member) => known.has(member)).map((m) => `| typeof ${constantName(m)}`);
    const exported = isReserved(name) || records.has(name) ? `enum_${name}` : name;
    return `export type ${exported} =\n${fill(items, '  ') || '  never'};`;
  });
}

function record(targets: Definitions[], name: string, style: Style): string {
  const exported = style.nameOf(name);
  const variants = targets.map((target) => target.records.get(name));
  const present = variants.filter((variant) => variant !== undefined);
  const values = variants.map((variant) => {
    if (!variant?.name) return undefined;
    if (variant.name !== name) return style.nameOf(variant.name);
    return `$layout<${exported}>(${layoutArguments(variant, name, '', style)})`;
  });
  const [original, ...others] = new Set(present.map((variant) => variant.name as string));
  const type =
    original !== name && others.length === 0
      ? `export type ${exported} = ${style.nameOf(original)};`
      : `export interface ${exported} extends $.Struct ${members(present, '', style)}`;
  return `${type}\nexport const ${exported}: $.StructType<${exported}> = ${picked(values)};`;
}

function leftOut(targets: Definitions[]): string {
  const lines = namesIn(targets, 'leftOut').map((name) => {
    const lacking = targets.filter((target) => target.leftOut.has(name));
    const only = lacking.length < targets.length ? ` (${lacking.map((t) => t.architecture).join(', ')})` : '';
    return `//   ${name}${only}: ${lacking[0].leftOut.get(name)}`;
  });
  return lines.length > 0 ? ['// Macros that are not constants:', ...lines].join('\n') : '';
}

export function emit(targets: Definitions[], options: EmitOptions): string {
  const { origin, runtime = 'ktest/sys', compact = false, taken } = options;
  const constantNames = new Set(namesIn(targets, 'constants'));
  const clashes = (name: string) => isReserved(name) || constantNames.has(name) || taken?.has(name);
  const style: Style = { compact, nameOf: (name) => (clashes(name) ? `struct_${name}` : name) };
  const records = namesIn(targets, 'records').map((name) => record(targets, name, style));
  const constants = [...constantNames].map((name) => constant(targets, name));
  constants.push(...namesIn(targets, 'ioctlFamilies').map((name) => ioctlFamily(targets, name)));
  const body = [constants.join('\n'), ...enums(targets), ...records].filter(Boolean);
  const used = ['ioctl', 'layout', 'pick'].filter((tool) =>
    body.some((part) => new RegExp(`\\$${tool}[<(]`).test(part)),
  );
  const call = `$bindings(${BINDINGS_FORMAT}, [${targets.map((t) => quote(t.architecture)).join(', ')}]);`;
  // `$` keeps these names apart from the header's.
  const opening = [
    `// Generated by ${origin}. Do not edit.`,
    '',
    ...(records.length > 0 ? [`import type * as $ from ${quote(runtime)};`] : []),
    `import { bindings as $bindings } from ${quote(runtime)};`,
    '',
    used.length > 0 ? `const { ${used.map((tool) => `${tool}: $${tool}`).join(', ')} } = ${call}` : call,
  ];
  return `${[opening.join('\n'), ...body, leftOut(targets)].filter(Boolean).join('\n\n')}\n`;
}

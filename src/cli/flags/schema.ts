// The JSON schema of `ktest.config.json`, for editors.

import { CONFIG_VERSION, configFlags } from './config';
import { type NamedFlag, valueName } from './flag';

function schemaOf(flag: NamedFlag): object {
  const { help: description, choices, multiple, implied } = flag;
  if (!valueName(flag)) return { description, type: 'boolean' };
  const one = choices ? { enum: choices } : { type: ['string', 'number'] };
  const many = multiple ? [{ type: 'array', items: one }] : [];
  return { description, anyOf: [one, ...many, implied ? { type: 'boolean' } : { const: false }] };
}

export function configSchema(): string {
  const settings = {
    files: { description: 'what a bare ktest runs', type: ['array', 'string'], items: { type: 'string' } },
    ...Object.fromEntries(configFlags().map((flag) => [flag.name, schemaOf(flag)])),
  };
  const references = Object.fromEntries(
    Object.keys(settings).map((key) => [key, { $ref: `#/definitions/${key}` }]),
  );
  const object = (properties: object) => ({ type: 'object', properties, additionalProperties: false });
  const schema = {
    $schema: 'http://json-schema.org/draft-07/schema#',
    ...object({
      $schema: { type: 'string' },
      version: { const: CONFIG_VERSION },
      profiles: {
        description: 'chosen by --profile',
        type: 'object',
        additionalProperties: object(references),
      },
      ...references,
    }),
    definitions: settings,
  };
  return `${JSON.stringify(schema, null, 2)}\n`;
}

import { toList } from '../../engine/support/lists';
import { isObject, isString } from '../../engine/support/type-guards';
import type { Json, WarnOfOmission } from '../../features/models/schema/json-schema';

const JSON_TYPES = ['string', 'number', 'boolean', 'null', 'array', 'object'];

/** Writes the JSON Schemas of one document as TypeScript. */
export class SchemaTypes {
  /** By name. Only as an alias may a list hold itself. */
  readonly aliases = new Map<string, string>();
  readonly #document: Json;

  constructor(document: Json) {
    this.#document = document;
  }

  /** What a `$ref` leads to. Anything else stays as it is. */
  resolve(value: Json): Json | undefined {
    if (!isString(value.$ref)) return value;
    const [file, ...keys] = value.$ref.split('/').map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));
    const descend = (outer: Json | undefined, key: string): Json | undefined =>
      isObject(outer) && Object.hasOwn(outer, key) ? (outer[key] as Json) : undefined;
    return file === '#' ? keys.reduce(descend, this.#document) : undefined;
  }

  write(schema: unknown, warn: WarnOfOmission): string {
    if (!isObject(schema)) return schema === false ? 'never' : 'unknown';
    const writeAll = (list: unknown): string[] => toList(list).map((each) => this.write(each, warn));
    const choices = [schema.anyOf, schema.oneOf].filter(Boolean).map((list) => unite(writeAll(list)));
    const referred = isString(schema.$ref) ? [this.#refer(schema.$ref, warn)] : [];
    const parts = [...referred, this.#writeOwn(schema, warn), ...choices, ...writeAll(schema.allOf)];
    const known = [...new Set(parts)].filter((part) => part !== 'unknown');
    return known.length > 1 ? known.map(enclose).join(' & ') : (known[0] ?? 'unknown');
  }

  #refer($ref: string, warn: WarnOfOmission): string {
    const target = this.resolve({ $ref });
    if (target === undefined) {
      warn(`${$ref} is not in the document, so its type is unknown`);
      return 'unknown';
    }
    // The `$` keeps a user's class from hiding Blob or Record.
    const name = `$${$ref.replace('#/components/schemas/', '').replace(/\W/g, (char) => `$${char.charCodeAt(0)}$`)}`;
    if (!this.aliases.has(name)) this.aliases.set(name, '').set(name, this.write(target, warn));
    return name;
  }

  #writeOwn(schema: Json, warn: WarnOfOmission): string {
    const values = 'const' in schema ? [schema.const] : (schema.enum as unknown[] | undefined);
    if (values) return unite(values.map((value) => JSON.stringify(value)));
    const not = isObject(schema.not) ? schema.not : undefined;
    if (not && Object.keys(not).length === 0) return 'never';
    if (not?.not) warn('a type that holds itself outside an object is unknown from there on');
    const refused = not && Object.keys(not).join() === 'type' ? toList(not.type) : [];
    const implied = refused.length > 0 || schema.items ? JSON_TYPES : schema.properties && 'object';
    const types = toList(schema.type ?? implied).filter((type) => !refused.includes(type));
    return types.length > 0 ? unite(types.map((type) => this.#writeType(String(type), schema, warn))) : 'unknown';
  }

  #writeType(type: string, schema: Json, warn: WarnOfOmission): string {
    if (type === 'object') return this.#writeObject(schema, warn);
    if (type === 'array') return this.#writeList(schema, warn);
    if (type === 'string' && schema.format === 'binary') return 'Blob';
    if (type === 'integer') return 'number';
    if (JSON_TYPES.includes(type)) return type;
    warn(`JSON has no type ${JSON.stringify(type)}, so it is unknown`);
    return 'unknown';
  }

  #writeList({ items, prefixItems, minItems, maxItems }: Json, warn: WarnOfOmission): string {
    const rest = `${enclose(this.write(items, warn))}[]`;
    if (!Array.isArray(prefixItems)) return rest;
    const mark = (index: number): string => (index >= Number(minItems) ? '?' : '');
    const first = prefixItems.map((item, index) => enclose(this.write(item, warn)) + mark(index));
    const isClosed = !items || maxItems === first.length;
    return `[${(isClosed ? first : [...first, `...${rest}`]).join(', ')}]`;
  }

  #writeObject(schema: Json, warn: WarnOfOmission): string {
    const { additionalProperties: others, propertyNames, patternProperties } = schema;
    const properties = new Map(Object.entries((schema.properties ?? {}) as Json));
    const required = toList(schema.required).map(String);
    const listedKeys = toList((propertyNames as Json | undefined)?.enum).map(String);
    for (const key of [...required, ...listedKeys]) if (!properties.has(key)) properties.set(key, others);
    const types = [...properties.values()].map((property) => this.write(property, warn));
    const members = [...properties].map(([key, property], index) =>
      writeMember(key, types[index]!, required.includes(key), property),
    );
    if (listedKeys.length === 0 && (others || patternProperties || members.length === 0)) {
      const rest = patternProperties ? [others ?? false, ...Object.values(patternProperties)] : [others];
      // TypeScript holds the named members to the index signature too.
      const absent = properties.size > required.length ? ['undefined'] : [];
      members.push(`[key: string]: ${unite([...rest.map((each) => this.write(each, warn)), ...types, ...absent])};`);
    }
    return writeBlock(members);
  }
}

/** @param described what has the member's `summary`, `description`, `default` and `deprecated` */
export function writeMember(key: string, type: string, isRequired = true, described?: unknown): string {
  const { summary, description, default: fallback, deprecated } = (isObject(described) ? described : {}) as Json;
  const tags = [fallback !== undefined && `@default ${JSON.stringify(fallback)}`, deprecated && '@deprecated'];
  const text = [summary, description, ...tags].filter(Boolean).join('\n').replaceAll('*/', '*\\/');
  // On the comment's last line, a text such as @ts-expect-error would be obeyed.
  const comment = text && `/**\n${text.replace(/\r\n?/g, '\n').replace(/^/gm, ' * ')}\n */\n`;
  return `${comment}${/^[a-z_]\w*$|^[1-9]\d\d$/i.test(key) ? key : JSON.stringify(key)}${isRequired ? '' : '?'}: ${type};`;
}

export function writeBlock(members: readonly string[]): string {
  return members.length > 0 ? `{\n  ${members.join('\n').replaceAll('\n', '\n  ')}\n}` : '{}';
}

function unite(types: readonly string[]): string {
  return types.includes('unknown') ? 'unknown' : [...new Set(types)].join(' | ') || 'never';
}

function enclose(type: string): string {
  return / [|&] /.test(type) ? `(${type})` : type;
}

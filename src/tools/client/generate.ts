import type { App } from '../../core/app/app';
import { getHost, type InnerHost } from '../../core/app/plugin';
import type { Warning } from '../../engine/errors/warnings';
import { formatTemplate } from '../../engine/pattern/variants';
import { toList } from '../../engine/support/lists';
import { isFromRoute } from '../../engine/values/value-plan';
import type { Json } from '../../features/models/schema/json-schema';
import { withCompiler } from '../inspect/compiler/with-compiler';
import { buildDocument, findInfo } from '../openapi/document';
import { Inference } from '../openapi/inference';
import { OF_SPELLING } from '../openapi/parameters';
import { CREATE_CLIENT, HEAD } from './create-client';
import { writeOperation } from './operation-types';
import { SchemaTypes, writeBlock, writeMember } from './schema-types';

const METHODS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace'];

/**
 * The text of the app's client, and a line for each type that it cannot express. The app logs those of its document.
 * @param version of the API, if the client is for one
 * @param previous the text that this one replaces
 */
export async function generateClient(
  app: App,
  version?: string,
  previous = '',
): Promise<{ text: string; warnings: string[] }> {
  await app.preload();
  const host = getHost(app);
  const held: Warning[] = [];
  const quietHost: InnerHost = { ...host, warn: (warning) => held.push(warning) };
  const document = await withCompiler(host, 'the types of replies are unknown', (declarations) =>
    buildDocument(quietHost, findInfo(host), {}, declarations && new Inference(declarations), version, true),
  );
  const versionHeader = version === undefined ? undefined : host.options.versions?.header;
  const pathRules = listPathRules(host, version);
  const types = new SchemaTypes(document);
  const warnings = new Set<string>();
  const rules: string[] = [];

  const paths = Object.entries(document.paths).map(([path, item]) => {
    const operations = METHODS.filter((method) => item[method]).map((method) => {
      const listed = [item.parameters, item[method]!.parameters].flatMap((list) => toList(list) as Json[]);
      const parameters = listed.filter(({ name }) => !versionHeader || name !== versionHeader);
      const warn = (problem: string): unknown => warnings.add(`${method.toUpperCase()} ${path}: ${problem}.`);
      const [type, ofOperation] = writeOperation({ ...item[method], parameters }, types, warn);
      const own = JSON.stringify({ ...ofOperation, ...pathRules.get(`${method} ${path}`) });
      if (own !== '{}') rules.push(`${JSON.stringify(`${method} ${path}`)}: ${own},`);
      return writeMember(method, type, true, item[method]);
    });
    return writeMember(path, writeBlock(operations));
  });
  const schemas = Object.entries(document.components.schemas ?? {}).map(([name, schema]) => {
    const $ref = `#/components/schemas/${name.replaceAll('~', '~0').replaceAll('/', '~1')}`;
    const warn = (problem: string): unknown => warnings.add(`${name}: ${problem}.`);
    return writeMember(name, types.write({ $ref }, warn), true, schema);
  });
  for (const warning of held.filter(({ subject }) => subject !== OF_SPELLING.subject)) {
    // A second name that had this type before has not moved.
    const alias = `$${warning.subject ?? ''}`;
    if (!previous.includes(`type ${alias} = ${types.aliases.get(alias)};`)) host.warn(warning);
  }
  const parts = [
    HEAD,
    `export interface paths ${writeBlock(paths)}`,
    `export interface components ${writeBlock([writeMember('schemas', writeBlock(schemas))])}`,
    ...[...types.aliases].map(([name, type]) => `type ${name} = ${type};`),
    `const RULES: Record<string, Rules> = ${writeBlock(rules)};`,
    `const VERSION_HEADER: Values = ${JSON.stringify(versionHeader ? { [versionHeader]: version } : {})};`,
    CREATE_CLIENT,
  ];
  return { text: parts.join('\n\n'), warnings: [...warnings] };
}

/** What OpenAPI cannot say of a path: which parameters span segments, and what joins a list. */
function listPathRules(host: InnerHost, version: string | undefined): Map<string, Json> {
  const rules = new Map<string, Json>();
  // The best route comes last, and so keeps the template.
  for (const record of host.getTable(version).records.toReversed()) {
    const { compiled, method, values } = host.describeRoute(record)!;
    const lists = values
      .map(({ declaration }) => declaration)
      .filter((each) => isFromRoute(each) && each.options.separator);
    const joins = lists.map(({ name, options }) => [name, options.separator]);
    for (const { parts, params } of compiled.variants) {
      const spans = params.filter(({ requirement }) => requirement?.spanning).map(({ name }) => name);
      const path = formatTemplate(parts, ({ name }) => name);
      const own = { ...(spans.length > 0 && { spans }), ...(joins.length > 0 && { joins }) };
      for (const each of method ?? METHODS) rules.set(`${each.toLowerCase()} ${path}`, own);
    }
  }
  return rules;
}

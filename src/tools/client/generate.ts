import type { App } from '../../core/app/app';
import { getHost, type Host } from '../../core/app/plugin';
import { formatTemplate } from '../../engine/pattern/variants';
import { toList } from '../../engine/support/lists';
import { isFromRoute } from '../../engine/values/value-plan';
import type { Json } from '../../features/models/schema/json-schema';
import { inferOpenApi } from '../openapi/infer';
import { CREATE_CLIENT } from './create-client';
import { writeOperation } from './operation-types';
import { SchemaTypes, writeBlock, writeMember } from './schema-types';

/** For each parameter of a path: whether it may span segments, and the separator of its list. */
type PathSpelling = { spans: boolean; separator: string | undefined }[];

const METHODS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace'];
const PARAMETER = /(?<=\{)[^{}]+(?=\})/g;
const HEAD = `// Written by \`routemark client\`. Do not edit it: run the command again.
/* eslint-disable */
import createFetchClient, { type Client, type ClientOptions } from 'openapi-fetch';`;

/**
 * The text of the app's client, and a line for each type that it cannot express. The app logs those of its document.
 * @param version of the API, if the client is for one
 */
export async function generateClient(app: App, version?: string): Promise<{ text: string; warnings: string[] }> {
  const document = await inferOpenApi(app, {}, version);
  const host = getHost(app);
  const versionHeader = version === undefined ? undefined : host.options.versions?.header;
  const spellings = listPathSpellings(host, version);
  const types = new SchemaTypes(document);
  const warnings = new Set<string>();
  const rules: string[] = [];

  const paths = Object.entries(document.paths).map(([path, item]) => {
    const operations = METHODS.filter((method) => item[method]).map((method) => {
      const route = `${method.toUpperCase()} ${path}`;
      const listed = [item.parameters, item[method]!.parameters].flatMap((list) => toList(list) as Json[]);
      const parameters = listed.filter(({ name }) => !versionHeader || name !== versionHeader);
      const warn = (problem: string): unknown => warnings.add(`${route}: ${problem}.`);
      const [type, ofOperation] = writeOperation({ ...item[method], parameters }, types, warn);
      const blank = path.replace(PARAMETER, '');
      const spelling = spellings.get(`${method.toUpperCase()} ${blank}`) ?? spellings.get(`* ${blank}`);
      const own = JSON.stringify({ ...ofOperation, ...describePath(path, spelling) });
      if (own !== '{}') rules.push(`${JSON.stringify(route)}: ${own},`);
      return writeMember(method, type, true, item[method]);
    });
    return writeMember(path, writeBlock(operations));
  });
  const schemas = Object.entries(document.components.schemas ?? {}).map(([name, schema]) => {
    const $ref = `#/components/schemas/${name.replaceAll('~', '~0').replaceAll('/', '~1')}`;
    const warn = (problem: string): unknown => warnings.add(`${name}: ${problem}.`);
    return writeMember(name, types.write({ $ref }, warn), true, schema);
  });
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

/** What OpenAPI cannot say of paths, by method and template. Routes that share a template may differ in its names. */
function listPathSpellings(host: Host, version: string | undefined): Map<string, PathSpelling> {
  const spellings = new Map<string, PathSpelling>();
  // The best route comes last, and so keeps the template.
  for (const record of host.getTable(version).records.toReversed()) {
    const { compiled, method, values } = host.describeRoute(record)!;
    const declared = values.map(({ declaration }) => declaration).filter(isFromRoute);
    for (const { parts, params } of compiled.variants) {
      const spelling = params.map(({ name, requirement }) => ({
        spans: Boolean(requirement?.spanning),
        separator: declared.find((each) => each.name === name)?.options.separator,
      }));
      for (const each of method ?? ['*']) spellings.set(`${each} ${formatTemplate(parts, () => '')}`, spelling);
    }
  }
  return spellings;
}

function describePath(path: string, spelling: PathSpelling = []): Json {
  const params = (path.match(PARAMETER) ?? []).map((name, index) => ({ name, ...spelling[index] }));
  const spans = params.filter((param) => param.spans).map(({ name }) => name);
  const joins = params.filter((param) => param.separator).map(({ name, separator }) => [name, separator]);
  return { ...(spans.length > 0 && { spans }), ...(joins.length > 0 && { joins }) };
}

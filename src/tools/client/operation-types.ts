import { toList } from '../../engine/support/lists';
import type { Json, WarnOfOmission } from '../../features/models/schema/json-schema';
import { writeBlock, writeMember, type SchemaTypes } from './schema-types';

type Content = Record<string, Json | undefined>;

/** How a reply is read, by its media type. The first that fits counts, and the generated file has the same list. */
export const READERS: [string, RegExp][] = [
  ['json', /[/+]json\b/],
  ['stream', /^text\/event-stream/],
  ['text', /^text\/|[/+]xml\b/],
  ['blob', /^(?!\*|multipart\/form-data|.*form-urlencoded)./],
];
const RAW_TYPES: Record<string, string> = { stream: 'ReadableStream<Uint8Array>', text: 'string', blob: 'Blob' };

/** An operation's type, in the shape of openapi-typescript, and what its calls need to know at run time. */
export function writeOperation(operation: Json, types: SchemaTypes, warn: WarnOfOmission): [type: string, rules: Json] {
  const resolve = (value: unknown): Json => types.resolve(value as Json) ?? {};
  const writeContent = (content: [string, Json | undefined][]): string => {
    const members = content.map(([mediaType, media]) =>
      writeMember(mediaType, RAW_TYPES[findReader(mediaType)] ?? types.write(media?.schema, warn)),
    );
    return writeMember('content', writeBlock(members));
  };
  const parameters = toList(operation.parameters).map(resolve);
  const locations = ['query', 'header', 'path', 'cookie'].map((location) => {
    const own = parameters.filter((parameter) => parameter.in === location);
    const members = own.map((parameter) => {
      const { schema } = Object.values((parameter.content ?? {}) as Content)[0] ?? parameter;
      const described = { ...(schema as Json), ...parameter };
      return writeMember(String(parameter.name), types.write(schema, warn), parameter.required === true, described);
    });
    // A browser sends its cookies itself.
    const isRequired = location !== 'cookie' && own.some(({ required }) => required);
    return writeMember(location, own.length > 0 ? writeBlock(members) : 'never', isRequired);
  });

  const body = resolve(operation.requestBody ?? {});
  // A call cannot choose among media types, so it has the first.
  const [sentAs, sent] = Object.entries((body.content ?? {}) as Content)[0] ?? [];
  const bodyMember = sentAs ? writeBlock([writeContent([[sentAs, sent]])]) : 'never';

  const readers = new Set<string>();
  const responses = Object.entries((operation.responses ?? {}) as Json).map(([status, given]) => {
    const response = resolve(given);
    const content = Object.entries((response.content ?? {}) as Content);
    if (status.startsWith('2')) for (const [mediaType] of content) readers.add(findReader(mediaType));
    const member = content.length > 0 ? writeContent(content) : 'content?: never;';
    return writeMember(status, writeBlock(['headers: { [name: string]: unknown };', member]), true, response);
  });

  const inJson = parameters.filter(({ content }) => content).map(({ name }) => name);
  const rules = {
    ...(inJson.length > 0 && { inJson }),
    ...(sentAs && sentAs !== 'application/json' && { sentAs }),
    ...(readers.size === 1 && [...readers][0]! in RAW_TYPES && { readAs: [...readers][0] }),
  };
  const members = [
    writeMember('parameters', writeBlock(locations)),
    writeMember('requestBody', bodyMember, body.required === true, body),
    writeMember('responses', writeBlock(responses)),
  ];
  return [writeBlock(members), rules];
}

function findReader(mediaType: string): string {
  return READERS.find(([, pattern]) => pattern.test(mediaType))?.[0] ?? 'any';
}

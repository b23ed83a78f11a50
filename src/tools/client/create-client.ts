import { READERS } from './operation-types';

/** The end of each generated file. It tells openapi-fetch how this server spells what OpenAPI leaves open. */
export const CREATE_CLIENT = String.raw`type Values = Record<string, unknown>;
type Call = { params?: { query?: Values; header?: Values }; headers?: Record<string, string>; parseAs?: string };
type Rules = { inJson?: string[]; sentAs?: string; readAs?: string; spans?: string[]; joins?: [string, string][] };

const READERS: [string, RegExp][] = [${READERS.map(([name, pattern]) => `['${name}', ${pattern}]`).join(', ')}];

/** Names in brackets, as in filter[tags][] and items[0][id]. */
function flatten(value: unknown, name = ''): [string, string | Blob][] {
  if (value === null || value === undefined) return [];
  if (value instanceof Date) return [[name, value.toISOString()]];
  if (!isNested(value)) return [[name, value instanceof Blob ? value : String(value)]];
  if (Array.isArray(value) && !value.some(isNested)) {
    return value.flatMap((item) => flatten(item, name.endsWith(']') ? name + '[]' : name));
  }
  return Object.entries(value).flatMap(([key, inner]) => flatten(inner, name ? name + '[' + key + ']' : key));
}

function isNested(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !(value instanceof Blob || value instanceof Date);
}

function writeQuery(values: unknown): string {
  return new URLSearchParams(flatten(values) as [string, string][]).toString();
}

function writePath(template: string, values: Values, { spans = [], joins = [] }: Rules): string {
  return template.replace(/\{([^{}]+)\}/g, (_, name: string) => {
    const text = flatten(values[name]).map(([, item]) => item).join(new Map(joins).get(name));
    const segments = spans.includes(name) ? text.split('/') : [text];
    // Such a URL would lead to another route.
    if (/^$|^\.\.?$/.test(text) || segments.includes('..')) throw new TypeError(name + ' cannot be "' + text + '" in a path.');
    return segments.map(encodeURIComponent).join('/');
  });
}

function writeBody(body: unknown, sentAs: string): unknown {
  if (sentAs.includes('json')) return JSON.stringify(body);
  if (!isNested(body) || body instanceof FormData) return body;
  if (!sentAs.startsWith('multipart/')) return writeQuery(body);
  const form = new FormData();
  for (const [name, value] of flatten(body)) form.append(name, value);
  return form;
}

async function readReply(response: Response, { readAs }: Rules): Promise<unknown> {
  const mediaType = response.headers.get('content-type') ?? '';
  const reader = readAs ?? READERS.find(([, pattern]) => pattern.test(mediaType))?.[0];
  if (reader === 'stream') return response.body;
  if (reader === 'blob') return response.blob();
  const text = await response.text();
  if (reader === 'json' && text) return JSON.parse(text);
  return reader === 'text' || text ? text : undefined;
}

/** A client of openapi-fetch for this app. In a test: createClient({ baseUrl: 'http://localhost', fetch: app.fetch }) */
export function createClient(options: ClientOptions = {}): Client<paths> {
  const client = createFetchClient<paths>(options);
  const send = client.request as (...call: unknown[]) => Promise<{ response: Response }>;
  const request = async (method: string, path: string, call: Call = {}): Promise<unknown> => {
    const rules = RULES[method.toUpperCase() + ' ' + path] ?? {};
    const { inJson = [], sentAs } = rules;
    const spell = (location: string, values: Values = {}): Values =>
      Object.fromEntries(Object.entries(values).map(([name, value]) => [name, inJson.includes(location + ' ' + name) ? JSON.stringify(value) : value]));
    const header = { ...VERSION_HEADER, ...spell('header', call.params?.header) };
    // Only fetch knows a form's boundary, and only a Blob its type.
    if (sentAs && !new Headers(call.headers).has('content-type')) header['content-type'] = /^multipart|\*/.test(sentAs) ? null : sentAs;
    const result = await send(method, path, {
      querySerializer: options.querySerializer ?? writeQuery,
      pathSerializer: options.pathSerializer ?? ((url: string, values: Values) => writePath(url, values, rules)),
      ...(sentAs && { bodySerializer: (body: unknown) => writeBody(body, sentAs) }),
      ...call,
      params: { ...call.params, query: spell('query', call.params?.query), header },
      parseAs: call.parseAs ?? 'stream',
    });
    const { response } = result;
    if (call.parseAs || !response.ok || response.status === 204 || method.toUpperCase() === 'HEAD') return result;
    return { data: await readReply(response, rules), response };
  };
  const methods = ['GET', 'PUT', 'POST', 'DELETE', 'OPTIONS', 'HEAD', 'PATCH', 'TRACE'];
  const calls = methods.map((method) => [method, (path: string, call?: Call) => request(method, path, call)]);
  return { ...client, ...Object.fromEntries(calls), request };
}`;

import { READERS } from './operation-types';

export const HEAD = `// Written by \`routemark client\`. Do not edit it: run the command again.
/* eslint-disable */
import createFetchClient from 'openapi-fetch';
import type { Client, ClientOptions, ClientPathsWithMethod, FetchOptions, ParseAs, ParseAsResponse } from 'openapi-fetch';`;

/** The end of each generated file. It tells openapi-fetch how this server spells what OpenAPI leaves open. */
export const CREATE_CLIENT = String.raw`const METHODS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace'] as const;
const READERS: [string, RegExp][] = [${READERS.map(([name, pattern]) => `['${name}', ${pattern}]`).join(', ')}];

type Success = 200 | 201 | 202 | 203 | 204 | 205 | 206 | 207 | 208 | 226 | '2XX';
type Redirect = 300 | 301 | 302 | 303 | 304 | 307 | 308 | '3XX';
type Method = (typeof METHODS)[number];
type Get<T, Key> = T[keyof T & Key];
type Content<T> = T extends { content: infer Media } ? Media[keyof Media] : undefined;
type Body<T> = T extends { requestBody: infer Sent } ? { body: Content<Sent> } : { body?: Content<Get<T, 'requestBody'>> };
type Init<T> = Omit<FetchOptions<T>, 'body' | 'parseAs'> & Body<T>;
type Inits<T, As> = {} extends Init<T> ? [init?: Init<T> & { parseAs?: As }] : [init: Init<T> & { parseAs?: As }];
type Result<T, As> =
  | { data: ParseAsResponse<Content<Get<Get<T, 'responses'>, Success>>, { parseAs: As }>; error?: never; response: Response }
  | { data?: never; error: Content<Get<Get<T, 'responses'>, Exclude<keyof Get<T, 'responses'>, Success | Redirect>>>; response: Response };
type PathOf<M extends Method> = ClientPathsWithMethod<Client<paths>, M> & keyof paths;
// openapi-fetch's own methods let unknown fields pass, and lose tuples and a Blob's methods. Only as overloads do these fit its Client.
// No call has the length of the first, so a wrong one gets a single message.
type Send<M extends Method, Paths extends keyof paths = PathOf<M>> = {
  (...unused: [never, never, never, never]): never;
  <P extends Paths, As extends ParseAs = 'json'>(path: P, ...init: Inits<Get<paths[P], M>, As>): Promise<Result<Get<paths[P], M>, As>>;
};
type SendAny = {
  (...unused: [never, never, never, never]): never;
  <M extends Method, P extends PathOf<M>, As extends ParseAs = 'json'>(method: M, path: P, ...init: Inits<Get<paths[P], M>, As>): Promise<Result<Get<paths[P], M>, As>>;
};
// TRACE, which fetch cannot send, keeps its type: wrappers such as openapi-react-query infer the paths from it.
type Sendable = Exclude<Method, 'trace'>;
type Api = Omit<Client<paths>, Uppercase<Sendable> | 'request'> & { [M in Sendable as Uppercase<M>]: Send<M> } & { request: SendAny };
type Values = Record<string, unknown>;
type Call = { params?: { query?: Values; header?: Values }; headers?: Record<string, string>; parseAs?: string };
type Rules = { inJson?: string[]; sentAs?: string; readAs?: string; spans?: string[]; joins?: [string, string][] };

/** Names in brackets, as in filter[tags][] and items[0][id]. */
function flatten(value: unknown, name = '', depth = 0): [string, string | Blob][] {
  if (value === null || value === undefined) return [];
  // The server reads no exponent.
  if (typeof value === 'number') return [[name, value.toLocaleString('en', { useGrouping: false, maximumSignificantDigits: 21 })]];
  if (value instanceof Date) return [[name, value.toISOString()]];
  if (typeof value !== 'object' || value instanceof Blob) return [[name, value instanceof Blob ? value : String(value)]];
  const isFlatList = Array.isArray(value) && value.every((item) => typeof item !== 'object' || item instanceof Blob);
  if (isFlatList) return value.flatMap((item) => flatten(item, depth > 1 ? name + '[]' : name));
  return Object.entries(value).flatMap(([key, inner]) => flatten(inner, depth > 0 ? name + '[' + key + ']' : key, depth + 1));
}

function writeQuery(values: unknown): string {
  return new URLSearchParams(flatten(values) as [string, string][]).toString();
}

function writePath(template: string, values: Values, { spans = [], joins = [] }: Rules): string {
  return template.replace(/\{([^{}]+)\}/g, (_, name: string) => {
    const text = flatten(values[name]).map(([, item]) => item).join(new Map(joins).get(name));
    const written = (spans.includes(name) ? text.split('/') : [text]).map(encodeURIComponent).join('/');
    // Such a URL would lead to another route.
    if (/^$|(^|\/)\.\.?(\/|$)/.test(written)) throw new TypeError(name + ' cannot be "' + text + '" in a path.');
    return written;
  });
}

function writeBody(body: unknown, sentAs: string): unknown {
  if (/[/+]json\b/.test(sentAs)) return JSON.stringify(body);
  if (typeof body === 'string' || body instanceof Blob || body instanceof FormData) return body;
  if (!sentAs.startsWith('multipart/')) return writeQuery(body);
  const form = new FormData();
  for (const [name, value] of flatten(body)) form.append(name, value);
  return form;
}

async function readReply(response: Response, { readAs }: Rules): Promise<unknown> {
  const reader = readAs ?? READERS.find(([, pattern]) => pattern.test(response.headers.get('content-type') ?? ''))?.[0];
  if (reader === 'stream') return response.body;
  if (reader === 'blob') return response.blob();
  const text = await response.text();
  if (reader === 'text') return text;
  return reader === 'json' && text ? JSON.parse(text) : text || undefined;
}

/** A client of openapi-fetch. In a test: createClient({ baseUrl: 'http://localhost', fetch: app.fetch }) */
export function createClient(options: ClientOptions = {}): Api {
  const client = createFetchClient<paths>({ querySerializer: writeQuery, ...options });
  const send = client.request as (...call: unknown[]) => Promise<{ response: Response }>;
  const request = async (method: string, path: string, call: Call = {}): Promise<unknown> => {
    const rules = RULES[method.toLowerCase() + ' ' + path] ?? {};
    const { inJson = [], sentAs } = rules;
    const [query, header] = [{ ...call.params?.query }, { ...VERSION_HEADER, ...call.params?.header }];
    for (const name of inJson) for (const values of [query, header]) if (name in values) values[name] = JSON.stringify(values[name]);
    // Only fetch knows a form's boundary, and only a Blob which image/* it is.
    const type = /^multipart|\*/.test(sentAs ?? '') ? null : (new Headers(call.headers).get('content-type') ?? sentAs);
    const result = await send(method, path, {
      pathSerializer: options.pathSerializer ?? ((url: string, values: Values) => writePath(url, values, rules)),
      ...(sentAs && { bodySerializer: (body: unknown) => writeBody(body, sentAs) }),
      ...call,
      params: { ...call.params, query, header: { ...(sentAs && { 'content-type': type }), ...header } },
      parseAs: call.parseAs ?? 'stream',
    });
    const { response } = result;
    if (call.parseAs || !response.ok || response.status === 204) return result;
    return { data: await readReply(response, rules), response };
  };
  const calls = METHODS.map((method) => [method.toUpperCase(), (path: string, call?: Call) => request(method, path, call)]);
  return { ...client, ...Object.fromEntries(calls), request };
}`;

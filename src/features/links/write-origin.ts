import { isBaseUrl } from '../../core/table/router';
import { matchHost, type HostPattern } from '../../engine/pattern/host';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import type { GenerateOptions, LinkRequest } from '../../engine/route/route-types';
import { isLocalPath } from '../../engine/route/target';
import { chooseParts, fail, formatNames, type ParamTexts } from './write-path';

type WrittenHost = { readonly name: string; readonly port: string | undefined } | { readonly problem: string };

const LABELS = /^[\w-]+(?:\.[\w-]+)*$/;

/** All that stands before the route's own path. */
export function writeStart(
  route: CompiledRoute,
  given: ParamTexts,
  { absolute, base }: GenerateOptions,
  request: LinkRequest,
  baseUrl: URL | undefined,
): string {
  const baseText = formatBase(base);
  if (!absolute) return baseText + request.prefix;
  if (isBaseUrl(baseText)) {
    const url = new URL(baseText);
    return writeOrigin(route, given, url) + formatBase(url.pathname) + request.prefix;
  }
  if (baseText !== '' && !isLocalPath(baseText)) {
    fail(route, `with "absolute", "base" must be a path or an http(s) URL, but is ${JSON.stringify(baseText)}`);
  }
  const origin = baseUrl ?? request.origin;
  if (!origin) fail(route, '"absolute" needs a host, and no request names one. Set the option "baseUrl"');
  // The path of baseUrl says where the app is, as the request's prefix does. Both together would say it twice.
  const prefix = formatBase(baseUrl?.pathname) || request.prefix;
  return writeOrigin(route, given, new URL(origin)) + baseText + prefix;
}

function writeOrigin(route: CompiledRoute, given: ParamTexts, start: URL): string {
  if (!route.hosts) return start.origin;
  const host = writeHost(route, given, start);
  if ('problem' in host) fail(route, host.problem);
  const port = host.port ?? start.port;
  return new URL(`${start.protocol}//${host.name}:${port}`).origin;
}

/** Of a URL, the query and the fragment do not go in front of a path. */
function formatBase(base: string | URL | undefined): string {
  const text = base instanceof URL ? base.origin + base.pathname : String(base ?? '');
  return text.replace(/\/+$/, '');
}

/**
 * Of the route's hosts, one that uses the most of the given values. A value that it refuses is a problem, and never a
 * reason to take a host that does without the value.
 * @param current the host to stay on, if the route has it
 */
export function writeHost(route: CompiledRoute, given: ParamTexts, current?: URL): WrittenHost {
  const countUsed = ({ params }: HostPattern): number => params.filter(({ name }) => given.has(name)).length;
  const most = Math.max(...route.hosts!.map(countUsed));
  const written = route
    .hosts!.filter((host) => countUsed(host) === most)
    .map((host) => writePattern(host, route.defaults, given, current));
  const sound = written.filter((host) => 'name' in host);
  const isCurrent = ({ name, port }: (typeof sound)[number]): boolean =>
    name === current?.hostname && (port === undefined || port === current.port);
  return sound.find(isCurrent) ?? sound[0] ?? written[0]!;
}

function writePattern(
  host: HostPattern,
  defaults: ParamTexts,
  given: ParamTexts,
  current: URL | undefined,
): WrittenHost {
  const values = new Map([...defaults, ...given]);
  const parts = chooseParts(host.nodes, given, values);
  const params = parts.filter((part) => typeof part !== 'string');
  const isLost = (name: string): boolean => given.has(name) && given.get(name) !== defaults.get(name);
  const losesValue = host.params.some((param) => !params.includes(param) && isLost(param.name));
  const missing = (losesValue ? host.params : params).filter(({ name }) => !values.has(name));
  if (missing.length > 0) return { problem: `no value for ${formatNames(missing)} of the host ${host.text}` };
  if (losesValue) return { problem: `the host ${host.text} would lose one of its values` };

  const { port } = host;
  const givesValuesBack = (name: string): boolean => {
    const read = matchHost([host], port ? `${name}:${port}` : name);
    return read?.length === params.length && read.every(([key, text]) => text === values.get(key)?.toLowerCase());
  };
  const text = parts.map((part) => (typeof part === 'string' ? part : values.get(part.name))).join('');
  const name = text.toLowerCase();
  const isPlain = params.every((param) => LABELS.test(values.get(param.name)!));
  // A client reads some names as others: `0x7f.1` is 127.0.0.1.
  const isReadAsWritten = isPlain && URL.canParse(`http://${name}`) && new URL(`http://${name}`).hostname === name;
  if (!isReadAsWritten || !givesValuesBack(name)) {
    const shown = Object.fromEntries(params.map((param) => [param.name, values.get(param.name)]));
    return { problem: `the host ${host.text} does not take ${JSON.stringify(shown)}` };
  }
  return { name: current && givesValuesBack(current.hostname) ? current.hostname : name, port };
}

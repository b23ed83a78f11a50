import { matchHost, type HostPattern } from '../../engine/pattern/host';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import { chooseParts, formatNames, type Values } from './write-path';

export type WrittenHost = { readonly name: string; readonly port: string | undefined } | { readonly problem: string };

const LABELS = /^[\w-]+(?:\.[\w-]+)*$/;

/**
 * Of the route's hosts, one that uses the most of the given values. A value that it refuses is a problem, and never a
 * reason to take a host that does without the value.
 * @param current the host to stay on, if the route has it
 */
export function writeHost(route: CompiledRoute, given: Values, current?: URL): WrittenHost {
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

function writePattern(host: HostPattern, defaults: Values, given: Values, current: URL | undefined): WrittenHost {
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

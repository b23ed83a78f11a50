import type { LinkSigner } from '../../core/table/router';
import { matchHost } from '../../engine/pattern/host';
import type { CompiledRoute } from '../../engine/route/compiled-route';
import { writeHost } from './write-origin';
import { fail, type ParamTexts } from './write-path';

/** A link as far as it is written. */
interface Link {
  readonly route: CompiledRoute;
  readonly given: ParamTexts;
  /** With its `?`, or empty. */
  readonly query: string;
  /** Where it leads, if that is known. */
  readonly host: string | undefined;
}

/** The link's query, with a signature if its route is `signed`. */
export function signQuery(link: Link, signer: LinkSigner | undefined, expiresIn: number | undefined): string {
  const { route, given } = link;
  if (!route.record.signed) {
    if (expiresIn !== undefined) fail(route, '"expiresIn" needs a signed route. Give it the field signed: true');
    return link.query;
  }
  if (!signer) fail(route, 'it is signed, and this router has no keys. Use the router of an app with "signingKeys"');
  const query = new URLSearchParams(link.query);
  const taken = ['signature', 'expires'].find((key) => query.has(key));
  if (taken) fail(route, `the query key "${taken}" belongs to the signature. Give the value another name`);
  if (expiresIn !== undefined) {
    if (typeof expiresIn !== 'number' || !(expiresIn > 0 && expiresIn <= Number.MAX_SAFE_INTEGER)) {
      fail(route, '"expiresIn" must be a number of seconds above 0. Leave it out for a link that does not expire');
    }
    query.append('expires', String(Math.ceil(Date.now() / 1000 + expiresIn)));
  }
  const params = new Map([...route.defaults, ...given, ...readHostValues(link)]);
  query.append('signature', signer.sign(route, params, query));
  return `?${query}`;
}

/** The signature covers them even where no host is written. Those of the host that it leads to fill the gaps. */
function readHostValues({ route, given, host }: Link): [string, string][] {
  if (!route.hosts) return [];
  const written = writeHost(route, new Map([...(matchHost(route.hosts, host) ?? []), ...given]));
  if ('problem' in written) fail(route, `${written.problem}, which the signature covers`);
  return matchHost(route.hosts, `${written.name}:${written.port ?? ''}`) ?? [];
}

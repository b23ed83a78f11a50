import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Exchange } from './exchange';

/** The request and response of node:http. Under `app.fetch` they are stand-ins that behave alike. */
export interface NodeObjects {
  readonly req: IncomingMessage;
  readonly res: ServerResponse;
}

/** What `ctx.setHeader` or `ctx.appendHeader` has noted for one name. */
export interface AddedHeader {
  readonly values: string[];
  readonly replaces: boolean;
}

/** Whoever answers through the response sends the Context's headers too. */
export function connectNodeObjects(
  exchange: Exchange,
  readAdded: () => ReadonlyMap<string, AddedHeader> | undefined,
): NodeObjects {
  const [req, res] = exchange.connect() as [IncomingMessage, ServerResponse];
  const { writeHead } = res;
  function writeHeadWithAdded(this: ServerResponse, ...args: unknown[]): ServerResponse {
    const added = exchange.isSendingOwnReply || this.headersSent ? undefined : readAdded();
    for (const [name, { values, replaces }] of added ?? []) {
      const earlier = replaces && name !== 'set-cookie' ? [] : [this.getHeader(name) ?? []].flat().map(String);
      this.setHeader(name, name === 'set-cookie' ? [...values, ...earlier] : [...earlier, ...values].join(', '));
    }
    return Reflect.apply(writeHead, this, args) as ServerResponse;
  }
  res.writeHead = writeHeadWithAdded;
  return { req, res };
}

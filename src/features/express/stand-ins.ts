import { IncomingMessage, ServerResponse } from 'node:http';
import { statusText } from '../../engine/errors/http-errors';
import { RouterError } from '../../engine/errors/router-error';
import type { Context } from '../../engine/http/context';
import type { NodeObjects } from '../../engine/http/exchange';
import { HTML_TYPE, JSON_TYPE, redirect, TEXT_TYPE } from '../../engine/http/response/reply';
import type { Done } from './run-middleware';

// Middleware for Express calls `res.redirect` and the like from callbacks, where a TypeError would end the process.
// So under fromConnect the simplest of these members work, and the rest fail the request.

const CURRENT = Symbol('routemark.connect');

interface Current {
  readonly ctx: Context;
  readonly done: Done;
}

type StandInRequest = IncomingMessage & { [CURRENT]: Current };
type StandInResponse = ServerResponse<StandInRequest>;

/** What a request must say alike to the Context and to middleware. */
export const CLIENT_MEMBERS: Readonly<Record<string, (ctx: Context) => unknown>> = {
  ip: (ctx) => ctx.ip,
  protocol: (ctx) => ctx.protocol,
  secure: (ctx) => ctx.protocol === 'https',
  hostname: (ctx) => ctx.host.replace(/:\d*$/, ''),
};

const REQUEST_GETTERS: typeof CLIENT_MEMBERS = {
  ...CLIENT_MEMBERS,
  path: (ctx) => ctx.path,
  params: (ctx) => ctx.params,
  query: (ctx) => (require('node:querystring') as typeof import('node:querystring')).parse(String(ctx.query)),
};

function readHeader(this: StandInRequest, name: string): unknown {
  return this.headers[name.toLowerCase()];
}

function setHeaders(this: StandInResponse, name: string | object, value?: string): StandInResponse {
  for (const [key, each] of Object.entries(typeof name === 'string' ? { [name]: value } : name)) {
    this.setHeader(key, each as string);
  }
  return this;
}

function sendAs(res: StandInResponse, type: string, body: string | Uint8Array | undefined): StandInResponse {
  if (!res.hasHeader('content-type')) res.setHeader('content-type', type);
  return res.end(body);
}

function refuse(member: string): (this: StandInRequest | StandInResponse) => unknown {
  return function () {
    const { done } = ('req' in this ? this.req : this)[CURRENT];
    done(
      new RouterError(
        'ERR_MIDDLEWARE',
        `Middleware has called ${member}, which only Express has. Wrap it in fromExpress, not fromConnect.`,
      ),
    );
    return this;
  };
}

const refuseAll = (holder: string, names: string): object =>
  Object.fromEntries(names.split(' ').map((name) => [name, refuse(`${holder}.${name}`)]));

const REQUEST_METHODS = {
  ...refuseAll('req', 'accepts acceptsCharsets acceptsEncodings acceptsLanguages is range'),
  get: readHeader,
  header: readHeader,
};

const RESPONSE_METHODS = {
  ...refuseAll(
    'res',
    'append attachment clearCookie contentType cookie download format jsonp links location render sendFile type vary',
  ),
  set: setHeaders,
  header: setHeaders,
  get(this: StandInResponse, name: string): unknown {
    return this.getHeader(name);
  },
  status(this: StandInResponse, status: number): StandInResponse {
    this.statusCode = status;
    return this;
  },
  sendStatus(this: StandInResponse, status: number): StandInResponse {
    this.statusCode = status;
    return sendAs(this, TEXT_TYPE, statusText(status));
  },
  json(this: StandInResponse, value: unknown): StandInResponse {
    return sendAs(this, JSON_TYPE, JSON.stringify(value));
  },
  send(this: StandInResponse, body: unknown): StandInResponse {
    if (typeof body === 'string' || body === undefined) return sendAs(this, HTML_TYPE, body);
    return body instanceof Uint8Array
      ? sendAs(this, 'application/octet-stream', body)
      : sendAs(this, JSON_TYPE, JSON.stringify(body));
  },
  redirect(this: StandInResponse, ...args: [string] | [number, string]): StandInResponse {
    const reply = args.length === 1 ? redirect(args[0]) : redirect(args[1], args[0]);
    this.statusCode = reply.status;
    return this.setHeader('location', reply.headers.get('location')!).end();
  },
};

const LATE_REQUEST_FIELDS = ['_eventsCount'];
const LATE_RESPONSE_FIELDS = ['statusMessage', 'statusCode'];

/** For each prototype, the one that adds the stand-ins to it. */
const extended = new WeakMap<object, object>();
export const standInPrototypes = new WeakSet<object>();

export function addStandIns({ req, res }: NodeObjects, ctx: Context, done: Done): void {
  const isFirst = !(CURRENT in req);
  (req as StandInRequest)[CURRENT] = { ctx, done };
  // Express has been here, and has brought the real ones.
  if (!isFirst || 'app' in req) return;
  if (req instanceof IncomingMessage) makeOwn(req, LATE_REQUEST_FIELDS);
  if (res instanceof ServerResponse) makeOwn(res, LATE_RESPONSE_FIELDS);
  extend(req, REQUEST_METHODS, REQUEST_GETTERS);
  extend(res, RESPONSE_METHODS, {});
}

/**
 * Once an object has a new prototype, V8 gives it a hidden class of its own for each property that is added, which
 * slows all code that handles it. So what node:http would add later is added first, with the value that it inherits.
 */
function makeOwn(target: object, names: readonly string[]): void {
  const fields = target as Record<string, unknown>;
  for (const name of names) {
    const inherited = fields[name];
    fields[name] = inherited;
  }
}

function extend(target: object, methods: object, getters: typeof CLIENT_MEMBERS): void {
  const base = Object.getPrototypeOf(target) as object;
  let prototype = extended.get(base);
  if (!prototype) {
    prototype = Object.create(base) as object;
    for (const [name, value] of Object.entries(methods)) {
      Object.defineProperty(prototype, name, { value, writable: true, configurable: true });
    }
    for (const [name, read] of Object.entries(getters)) {
      defineReplaceable(prototype, name, (req) => read((req as StandInRequest)[CURRENT].ctx));
    }
    extended.set(base, prototype);
    standInPrototypes.add(prototype);
  }
  Object.setPrototypeOf(target, prototype);
}

/** A getter that middleware may assign over, as it may to a plain property. */
export function defineReplaceable(target: object, name: string, read: (self: object) => unknown): void {
  Object.defineProperty(target, name, {
    configurable: true,
    get(this: object) {
      return read(this);
    },
    set(this: object, value: unknown) {
      Object.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true });
    },
  });
}

import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import { toHttpError } from '../errors/foreign-errors';
import { Slot } from '../support/slot';
import { getCode } from '../support/thrown';
import { Lifetime, type Transport } from './lifetime';
import type { OpenRequests } from './open-requests';
import type { AddedHeaders, HeaderFields, HeaderHolder } from './response/headers';

/** @internal Whether a call has failed as it does when its signal aborts. */
export const cancellations = new Slot<(thrown: unknown, reason: unknown) => boolean>();

/** The request and response of node:http. Under `app.fetch` they are real ones too, over a connection in memory. */
export interface NodeObjects {
  readonly req: IncomingMessage;
  readonly res: ServerResponse;
}

/** What the layers below the adapters need of the bridge to `req` and `res`. */
export interface NodeBridge extends NodeObjects {
  /** Whether other code has hooked into `res.writeHead`. */
  readonly hasHeadHooks: boolean;
  /** Gives the objects to code that may go on using them after the reply. */
  handOut(): NodeObjects;
  /** Whether a handler that returned this means to answer through `res`. */
  isAnswering(returned: unknown): boolean;
  /** The status of that answer, once it has ended. */
  waitForAnswer(): Promise<number>;
  /** What has been assigned to `req.method` and `req.url` since the last call. */
  takeRewrite(): { readonly method?: string; readonly url?: string };
  /** The app's own reply is about to be written, and it has the Context's headers already. */
  takeOver(): void;
}

export interface Reporter {
  report(error: unknown, exchange: Exchange): void;
}

/** One request as a transport sees it. Each adapter translates to this. */
export abstract class Exchange implements Transport {
  abstract readonly method: string;
  /** The request target as it was sent, less the mount path. */
  abstract readonly target: string;
  abstract readonly host: string | undefined;
  abstract readonly secure: boolean;
  /** The address at the other end of the connection, which may be a proxy's. */
  abstract readonly peerAddress: string | undefined;
  /** The path under which another framework has mounted the app. */
  abstract readonly mount: string;
  /** Whether someone else will answer a path that no route has. */
  abstract readonly passesOn: boolean;
  /** Set when other code has read the body, to what it made of it. */
  abstract readonly consumed: { readonly body?: unknown; readonly rawBody?: unknown } | undefined;
  abstract readonly sentStatus: number | undefined;
  abstract readonly serverRequests: OpenRequests | undefined;
  /** Set once `connect` has been called. */
  abstract readonly bridge: NodeBridge | undefined;

  /** `name` is in lower case. */
  abstract header(name: string): string | undefined;
  abstract headers(): [string, string][];
  abstract body(): Readable;
  /** Gives up on the rest of the body. */
  abstract discardBody(): void;
  abstract connect(): NodeBridge;
  abstract watch(): void;
  abstract cutOff(cause: unknown): void;

  readonly lifetime = new Lifetime(this);
  /** What `ctx.setHeader` and its relatives have noted, for whichever reply goes out. */
  addedHeaders: AddedHeaders | undefined;
  /** The one that middleware has last been given. */
  reply: HeaderHolder | undefined;
  /** A request header that chose the route. Every reply names it in `Vary`, whatever else is set there. */
  vary: string | undefined;
  reporter: Reporter | undefined;
  /** Its services. A WeakMap would cost the garbage collector more than the scope itself does. */
  scope: object | undefined;
  /** Told of each unexpected error, in time for a span that ends with the reply. */
  onUnexpected: ((error: unknown) => void) | undefined;
  #reported: unknown[] | undefined;

  /** Only on a handshake. It gives the head for a 101, if the route has accepted. */
  switchProtocols?(reply: {
    readonly headers: Headers;
  }): { status: number; headers: HeaderFields; body: undefined } | undefined;

  /** Call it if the address may be asked for after the connection has closed. */
  keepPeerAddress(): void {}

  keepTimeout(): void {}

  /** Logs a failure, once however many layers meet it. */
  report(error: unknown): void {
    if (this.#reported?.includes(error)) return;
    this.#reported = [...(this.#reported ?? []), error];
    this.reporter?.report(error, this);
  }

  reportUnexpected(error: unknown): void {
    if (!this.isExpected(error)) this.report(error);
  }

  /** An answer that the app chose, or the consequence of a client that left. */
  isExpected(error: unknown): boolean {
    const known = toHttpError(error);
    if (known && (known.status < 500 || known.cause === undefined)) return true;
    return this.followsFromAbort(error);
  }

  followsFromAbort(error: unknown): boolean {
    const { isAborted, timeoutError } = this.lifetime;
    if (!isAborted) return false;
    const isBodyCutOff = getCode(error) === 'ECONNRESET' && error === this.bridge?.req.errored;
    return isBodyCutOff || cancellations.get()(error, timeoutError);
  }
}

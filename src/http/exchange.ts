import type { Readable, Writable } from 'node:stream';
import type { Closing } from '../support/closing';

/** What Connect middleware needs of a response. node:http and node:http2 both offer it. */
export interface NodeResponse extends Writable {
  statusCode: number;
  readonly headersSent: boolean;
  getHeader(name: string): string | number | string[] | undefined;
  getHeaderNames(): string[];
  setHeader(name: string, value: string | string[]): unknown;
  removeHeader(name: string): void;
  writeHead(status: number, headers: Record<string, string | string[]>): unknown;
  flushHeaders?(): void;
  /** Added by compression. */
  flush?(): void;
}

/** One request as a transport sees it. Adapters translate to this, and nothing else knows the transport. */
export abstract class Exchange {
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
  abstract readonly signal: AbortSignal;
  /** Set when other code has read the body, to what it made of it. */
  abstract readonly consumed: { readonly body?: unknown; readonly rawBody?: unknown } | undefined;

  /** `name` is in lower case. */
  abstract header(name: string): string | undefined;
  abstract headers(): [string, string][];
  abstract body(): Readable;
  /** Gives up on the rest of the body. */
  abstract discardBody(): void;
  /** Aborts `signal`: nobody takes what the handler may still make. */
  abstract abort(): void;
  abstract connect(): [req: Readable, res: NodeResponse];
  /** Calls back once, when the reply is out or the client has left. There is no status if it left first. */
  abstract onResponse(callback: (status: number | undefined) => void): void;

  /** That of the server which took the request, if there is one. */
  get serverClosing(): Closing | undefined {
    return undefined;
  }

  /** False while any head that is written is one of Connect middleware. */
  isSendingOwnReply = false;
  #cleanups: (() => void)[] | undefined;
  #ended = false;

  get hasCleanups(): boolean {
    return this.#cleanups !== undefined;
  }

  /** Runs `cleanup` once the reply is out or the client is gone. It must not throw. */
  onEnd(cleanup: () => void): void {
    if (this.#ended) return cleanup();
    this.#cleanups ??= [];
    this.#cleanups.push(cleanup);
  }

  /** Last in, first out: a stream closes before the services that feed it. */
  end(): void {
    this.#ended = true;
    while (this.#cleanups?.length) this.#cleanups.pop()!();
  }
}

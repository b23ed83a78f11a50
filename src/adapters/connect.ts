import type { IncomingMessage, ServerResponse } from 'node:http';
import { HttpError } from '../errors/http-errors';
import { Reply } from '../http/response/reply';
import type { MiddlewareFunction } from '../routing/handler';
import { getMessage } from '../support/thrown';

// A method, so that middleware typed for Express's narrower request and response fits.
interface ConnectSignature {
  connect(req: IncomingMessage, res: ServerResponse, next: (error?: unknown) => void): unknown;
}

/**
 * Adapts Express or Connect middleware.
 * @example app.use(fromConnect(helmet()));
 */
export function fromConnect(middleware: ConnectSignature['connect']): MiddlewareFunction {
  const adapted: MiddlewareFunction = async (ctx, next) => {
    const [req, res] = ctx.exchange.connect();
    const { signal } = ctx;
    const goesOn = await new Promise<boolean>((resolve, reject) => {
      const stop = (): void => settle(() => resolve(false));
      const fail = (error: unknown): void => settle(() => reject(translate(error)));
      const settle = (outcome: () => void): void => {
        res.off('finish', stop);
        signal.removeEventListener('abort', stop);
        outcome();
      };
      if (signal.aborted) return resolve(false);
      res.on('finish', stop);
      signal.addEventListener('abort', stop);
      const done = (error?: unknown): void => (error ? fail(error) : settle(() => resolve(true)));
      new Promise((ran) => ran(middleware(req as IncomingMessage, res as ServerResponse, done))).catch(fail);
      // Without a socket, a long answer finishes only once someone reads it.
      (res as { response?: Promise<unknown> }).response?.then(stop);
    });
    // The middleware has answered; this reply only tells the outer layers how.
    return goesOn ? next() : new Reply(res.statusCode);
  };
  return Object.defineProperty(adapted, 'name', { value: middleware.name || 'fromConnect' });
}

/** Connect middleware blames the client with `status`, as http-errors does. */
function translate(error: unknown): unknown {
  const { status, statusCode = status } = (error ?? {}) as { status?: number; statusCode?: number };
  const isClients = Number.isInteger(statusCode) && statusCode! >= 400 && statusCode! < 500;
  return isClients ? new HttpError(statusCode!, getMessage(error), { cause: error }) : error;
}

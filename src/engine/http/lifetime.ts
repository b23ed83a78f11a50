import { AsyncResource } from 'node:async_hooks';
import { TimeoutError } from '../errors/http-errors';
import { isThenable } from '../support/promises';
import { Deadline } from './deadline';
import type { OpenRequest, OpenRequests, Ticket } from './open-requests';

/** What a lifetime needs of the adapter that has its request. */
export interface Transport {
  /** Nothing until the head of a reply has been written. */
  readonly sentStatus: number | undefined;
  /** Those of the server that took the request, if there is one. */
  readonly serverRequests: OpenRequests | undefined;
  /** From now on the adapter calls `replied` or `left`. Asked once, and not of a request that ends at once. */
  watch(): void;
  /** The request has a time of its own, which the server's limit on a body is to respect. */
  keepTimeout(): void;
  /** Breaks the reply off, so that the client cannot take it for a whole one. */
  cutOff(cause: unknown): void;
}

/** It must neither throw nor reject. A promise that it gives is waited for. */
export type Cleanup = () => unknown;

type Listener = () => void;

/** What waits for the request to come further. A request that is answered at once has none of it. */
class Waiting {
  /** The promises of `ctx.waitUntil` that have not settled. */
  extensions = 0;
  /** Its place in the app's list. */
  ticket: Ticket | undefined;
  controller: AbortController | undefined;
  onTimeout: ((error: TimeoutError) => void) | undefined;
  abortListeners: Listener[] | undefined;
  endListeners: Listener[] | undefined;
  closingListeners: Listener[] | undefined;
  sources: Cleanup[] | undefined;
  cleanups: Cleanup[] | undefined;
}

/**
 * The one owner of a request's life. It knows three facts, which come in any order: the reply is out (replied), the
 * client has gone (left), and no work for the request is running (settled). Adapters and the middleware chain tell it;
 * everything else asks it. docs/requests.md says what follows from each.
 */
export class Lifetime implements OpenRequest {
  /** The first thing that was thrown, whoever answered it. */
  error: unknown;
  /** Set once the timeout has passed. */
  timeoutError: TimeoutError | undefined;
  /** Replied or left. */
  hasEnded = false;
  isAborted = false;
  /** Called once nothing is left to do, clean-ups included. */
  onDone: Listener | undefined;

  readonly #transport: Transport;
  /** Pieces of work that have not ended. The dispatcher's is the first. */
  #running = 1;
  #appRequests: OpenRequests | undefined;
  #isCounted = false;
  #asyncContext: AsyncResource | undefined;
  #deadline: Deadline | undefined;
  #waiting: Waiting | undefined;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  // What it is told.

  /** From here until its clean-ups are done, `app.close` waits for the request. */
  begin(appRequests: OpenRequests): void {
    this.#appRequests = appRequests;
    this.#enterApp();
  }

  /** Work has begun that the clean-ups must wait for. */
  hold(): void {
    this.#running++;
  }

  release(): void {
    this.#running--;
    this.#advance();
  }

  /** The promise's failure is for its maker to handle. */
  holdUntil(work: PromiseLike<unknown>): void {
    const release = (): void => this.release();
    this.hold();
    work.then(release, release);
  }

  /** Work after the reply, which must not reject. Unlike a hold it lets the sources close, as it may be feeding one. */
  extend(work: Promise<unknown>): void {
    const waiting = this.#wait();
    waiting.extensions++;
    // The request may be over already.
    this.#enterApp();
    this.#unlist();
    if (!this.isAborted || !this.hasEnded) waiting.ticket = this.#appRequests?.list(this);
    work.then(() => {
      waiting.extensions--;
      this.#advance();
    });
  }

  replied(): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    if (!this.#waiting) return this.#advance();
    // A listener may give work back, and the clean-ups come after all of them.
    this.hold();
    this.#waiting.endListeners?.forEach((listener) => listener());
    this.#unlistIfOutOfReach();
    this.release();
  }

  left(): void {
    if (this.hasEnded) return;
    this.abort();
    this.replied();
  }

  /** The framework around the app answers the request. Closing the app waits only if services are still in use. */
  passOn(): void {
    if (!this.#waiting) this.replied();
    else if (!this.#waiting.cleanups && this.#waiting.extensions === 0) this.#leaveApp();
  }

  /** Nobody takes what the handler may still make. */
  abort(): void {
    if (this.isAborted) return;
    this.isAborted = true;
    this.#waiting?.controller?.abort(this.timeoutError);
    this.#waiting?.abortListeners?.forEach((listener) => listener());
    this.#unlistIfOutOfReach();
  }

  windDown(): void {
    this.#waiting?.closingListeners?.splice(0).forEach((listener) => listener());
  }

  cutOff(): void {
    if (!this.hasEnded) this.#transport.cutOff(new Error('The app has closed'));
    this.abort();
  }

  // The deadline.

  /** Counts from the request's arrival. 0 lifts an earlier one. */
  setTimeout(milliseconds: number): void {
    this.#deadline ??= new Deadline();
    this.#deadline.set(milliseconds);
    this.#transport.keepTimeout();
  }

  /** For time that the request has lost through no fault of its route. */
  postponeTimeout(milliseconds: number): void {
    this.#deadline?.postpone(milliseconds);
  }

  /** The reply will not be ready in this turn. Until now, the request has needed no timer and no listener. */
  waitForReply(isRouted: boolean, onTimeout: (error: TimeoutError) => void): void {
    if (this.timeoutError) return onTimeout(this.timeoutError);
    // A route that is yet to be found may bring a timeout, which counts from now.
    if (!isRouted) this.#deadline ??= new Deadline();
    this.#deadline?.start(() => this.#timeOut());
    this.#wait().onTimeout = onTimeout;
  }

  /** The head is ready. What follows it has no deadline. */
  stopTimer(): void {
    this.#deadline?.stop();
  }

  throwIfTimedOut(): void {
    if (this.timeoutError) throw this.timeoutError;
  }

  /** Before a handler begins. It asks the clock, so that an overload is shed though the timer is late. */
  throwIfLate(): void {
    if (this.#deadline?.hasPassed) this.#timeOut();
    this.throwIfTimedOut();
  }

  #timeOut(): void {
    this.stopTimer();
    // Connect middleware has begun a reply of its own.
    if (this.#transport.sentStatus !== undefined) return;
    this.timeoutError = new TimeoutError(this.#deadline!.milliseconds);
    this.abort();
    this.#waiting?.onTimeout?.(this.timeoutError);
  }

  // What it is asked.

  get signal(): AbortSignal {
    const waiting = this.#wait();
    if (!waiting.controller) {
      waiting.controller = new AbortController();
      if (this.isAborted) waiting.controller.abort(this.timeoutError);
    }
    return waiting.controller.signal;
  }

  /** The route's or the app's, in milliseconds. 0 means none. */
  get timeout(): number {
    return this.#deadline?.milliseconds ?? 0;
  }

  get endsConnection(): boolean {
    return this.#appRequests?.endsConnections === true;
  }

  /** Whether anything waits for the moment at which the reply is out. */
  get isWatched(): boolean {
    return this.#waiting !== undefined;
  }

  watch(): void {
    this.#wait();
  }

  /** As a listener on the signal, which costs far more. */
  onAbort(listener: Listener): void {
    const waiting = this.#wait();
    if (this.isAborted) listener();
    else waiting.abortListeners = append(waiting.abortListeners, listener);
  }

  /** Calls back once the request is replied or left. */
  onEnd(listener: Listener): void {
    const waiting = this.#wait();
    if (this.hasEnded) listener();
    else waiting.endListeners = append(waiting.endListeners, listener);
  }

  /** Calls back once the app or the server begins to close. For what would otherwise stay open for good. */
  onClosing(listener: Listener): void {
    const waiting = this.#wait();
    const { serverRequests } = this.#transport;
    if (this.#appRequests?.isClosing || serverRequests?.isClosing) return listener();
    waiting.closingListeners = append(waiting.closingListeners, listener);
    if (!serverRequests) return;
    const ticket = serverRequests.list(this);
    const unlist = (): void => serverRequests.unlist(ticket);
    this.onAbort(unlist);
    this.addCleanup(unlist);
  }

  /** A source of the reply is closed once the request has ended and no middleware can be reading it. */
  addSource(close: Cleanup): void {
    const waiting = this.#wait();
    waiting.sources = append(waiting.sources, close);
    this.#advance();
  }

  /** Runs once the request has ended and settled, the last one added first. */
  addCleanup(cleanup: Cleanup): void {
    const waiting = this.#wait();
    waiting.cleanups = append(waiting.cleanups, cleanup);
    this.#advance();
  }

  // The async context, for what runs outside the middleware: `onError`, `onResponse`, clean-ups and the logger.

  saveAsyncContext(): void {
    this.#asyncContext = new AsyncResource('routemark');
  }

  runInAsyncContext<T>(work: () => T): T {
    return this.#asyncContext ? this.#asyncContext.runInAsyncScope(work) : work();
  }

  /** From the first call on, the adapter tells of the request's end, and closing can reach the request. */
  #wait(): Waiting {
    if (this.#waiting) return this.#waiting;
    const waiting = new Waiting();
    this.#waiting = waiting;
    if (this.hasEnded) return waiting;
    waiting.ticket = this.#appRequests?.list(this);
    this.#transport.watch();
    return waiting;
  }

  /** The one exit: sources close, then the clean-ups run, and then the app has one request less. */
  #advance(): void {
    if (this.#running > 0 || !this.hasEnded) return;
    const waiting = this.#waiting;
    if (waiting?.extensions && !waiting.sources) return;
    const steps = waiting?.sources ?? waiting?.cleanups;
    if (!waiting || !steps) return this.#leaveApp();
    if (steps === waiting.sources) waiting.sources = undefined;
    else waiting.cleanups = undefined;

    this.hold();
    for (let step = steps.pop(); step; step = steps.pop()) {
      const result = this.runInAsyncContext(step);
      if (isThenable(result)) this.holdUntil(result);
    }
    this.release();
  }

  #enterApp(): void {
    if (!this.#isCounted) this.#appRequests?.add();
    this.#isCounted = true;
  }

  #leaveApp(): void {
    this.#unlist();
    if (this.#isCounted) this.#appRequests?.remove();
    this.#isCounted = false;
    this.onDone?.();
  }

  #unlistIfOutOfReach(): void {
    if (this.isAborted && this.hasEnded) this.#unlist();
  }

  #unlist(): void {
    const ticket = this.#waiting?.ticket;
    if (ticket) this.#appRequests?.unlist(ticket);
  }
}

function append<T>(list: T[] | undefined, item: T): T[] {
  if (!list) return [item];
  list.push(item);
  return list;
}

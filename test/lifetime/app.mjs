// The app of one cell. All that it does goes into the journal, and it waits at whichever gates the cell holds.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { routemark, tsyringe } from './library.mjs';

const { Context, discoverControllers, file, fromConnect, Get, HttpError, json, OnStop, Post, sse, Upgrade } = routemark;

export const PLANNED_ERROR = 'The planned error';
export const FILE_TEXT = 'a file';

/** What a client that stays gets, for each kind of reply. */
export const REPLIES = {
  JSON: { status: 200, text: '{"isDone":true}' },
  stream: { status: 200, text: 'firstlast' },
  file: { status: 200, text: FILE_TEXT },
  events: { status: 200, text: 'data: first\n\ndata: last\n\n' },
  error: { status: 500 },
};

export async function createCellApp(cell, journal, filePath) {
  const { ending } = cell;
  const container = tsyringe.container.createChildContainer();
  const Session = registerServices(container, journal);
  const Controller =
    cell.reply === 'socket'
      ? defineSocketController(cell, journal, Session)
      : defineHttpController(cell, journal, Session, filePath);

  const log = (...args) => journal.logged.push(args.map((each) => each?.message ?? each?.err?.message ?? each).join());
  const logger = { error: log, warn: log, info() {} };
  const onError = ending.onError?.(journal);
  const app = await discoverControllers([Controller], { container, logger, onError, ...ending.appOptions });

  app.onResponse((ctx, { status, error }) => {
    journal.statuses.push(status);
    if (isTimeout(error) && error === ctx.signal.reason) journal.note('onResponse got the timeout');
    journal.note('onResponse');
  });
  app.onStop(() => journal.note('onStop'));
  if (cell.hasConnect) app.use(fromConnect(createConnectMiddleware(journal)));
  if (ending.middleware) app.use(ending.middleware(journal));
  await app.start();
  return app;
}

function registerServices(container, journal) {
  class Database {
    stop() {
      journal.note('@OnStop');
    }
  }
  decorateMethod(Database, 'stop', [OnStop()], []);
  container.registerSingleton(Database);

  class Session {
    constructor(database) {
      this.database = database;
      journal.note('service built');
    }
    async dispose() {
      journal.note('disposal began');
      // A rollback takes time, and the stop hooks must wait for it.
      await nextTurn();
      journal.note('disposal ended');
    }
  }
  decorateClass(Session, [Database]);
  container.register(Session, { useClass: Session }, { lifecycle: tsyringe.Lifecycle.ContainerScoped });
  return Session;
}

function defineHttpController({ reply, ending, waitsUntil }, journal, Session, filePath) {
  async function* produce(toChunk) {
    journal.note('source began');
    try {
      yield toChunk('first');
      journal.note('source waits');
      await journal.pass('source');
      if (ending.throwsIn === 'source') throw new Error(PLANNED_ERROR);
      yield toChunk('last');
    } finally {
      // Calling `return` is not enough: the services must wait for its promise.
      await nextTurn();
      journal.note('source ended');
    }
  }

  function createReply() {
    if (reply === 'JSON') return { isDone: true };
    if (reply === 'stream') return produce((text) => text);
    if (reply === 'file') return file(filePath);
    if (reply === 'events') return sse(produce((data) => ({ data })));
    throw new Error(PLANNED_ERROR);
  }

  class Controller {
    answer(ctx) {
      watch(ctx, journal);
      if (waitsUntil) workAfterReply(ctx, journal);
      ctx.setHeader('x-cell', 'set');
      return runPart('handler', journal, async () => {
        if (ending.uploads) await ctx.body().catch(() => journal.note('read rejected'));
        await journal.pass('handler');
        return createReply();
      });
    }
  }
  decorateClass(Controller, ending.hasNoServices ? [] : [Session]);
  decorateMethod(Controller, 'answer', [ending.uploads ? Post('/cell') : Get('/cell')], [Context]);
  return Controller;
}

function defineSocketController({ ending, waitsUntil }, journal, Session) {
  async function waitAndMaybeThrow(part) {
    await journal.pass(part);
    if (ending.throwsIn === part) throw new Error(PLANNED_ERROR);
  }

  // It takes the Session, so that a handshake that gets no further has a service too.
  class Guard {
    handle(ctx, next) {
      watch(ctx, journal);
      if (waitsUntil) workAfterReply(ctx, journal);
      return runPart('guard', journal, async () => {
        await waitAndMaybeThrow('guard');
        return next();
      });
    }
  }
  decorateClass(Guard, [Session]);

  class Controller {
    join(socket) {
      const listener = () =>
        runPart('listener', journal, async () => {
          await waitAndMaybeThrow('listener');
          socket.send('answer');
        });
      if (ending.usesOnmessage) socket.onmessage = listener;
      else socket.on('message', listener);
      socket.on('close', () => journal.note('socket closed'));
      return runPart('handler', journal, () => waitAndMaybeThrow('handler'));
    }
  }
  decorateClass(Controller, [Session]);
  decorateMethod(Controller, 'join', [Upgrade('/cell', { middleware: Guard })], [Object]);
  return Controller;
}

async function runPart(part, journal, work) {
  journal.note(`${part} began`);
  try {
    return await work();
  } finally {
    journal.note(`${part} ended`);
  }
}

/** It outlasts all else that the request does, and then gives `waitUntil` more. */
function workAfterReply(ctx, journal) {
  const rest = async () => {
    await nextTurn();
    await nextTurn();
  };
  const work = async () => {
    await journal.pass('work');
    await rest();
    ctx.waitUntil(runPart('nested work', journal, rest));
  };
  ctx.waitUntil(runPart('work', journal, work));
}

function watch(ctx, journal) {
  journal.context = new WeakRef(ctx);
  const { signal } = ctx;
  signal.addEventListener('abort', () => {
    if (isTimeout(signal.reason)) journal.note('signal got the timeout');
    journal.note('signal aborted');
  });
}

function isTimeout(error) {
  return error instanceof HttpError && error.status === 503 && error.name === 'TimeoutError';
}

/** It hooks into `end` as compression and express-session do, and goes on from a callback. */
function createConnectMiddleware(journal) {
  return (_req, res, next) => {
    journal.note('Connect middleware ran');
    const { end } = res;
    res.end = function (...args) {
      return end.apply(this, args);
    };
    // Not a timer or an immediate: the app's timeout could pass before those.
    process.nextTick(next);
  };
}

/** Middleware that rolls back if `next()` throws. */
export function transaction(journal) {
  return (_ctx, next) =>
    runPart('middleware', journal, async () => {
      try {
        return await next();
      } catch (error) {
        if (isTimeout(error)) journal.note('next() threw the timeout');
        throw error;
      }
    });
}

/** A home-made timeout: it answers when its gate opens, and stops waiting for `next()`. */
export function answerEarly(journal) {
  return (_ctx, next) => Promise.race([next(), journal.pass('early answer').then(() => json({}, 202))]);
}

function decorateClass(type, parameterTypes) {
  Reflect.decorate([tsyringe.injectable(), Reflect.metadata('design:paramtypes', parameterTypes)], type);
}

function decorateMethod({ prototype }, name, decorators, parameterTypes) {
  const all = [...decorators, Reflect.metadata('design:paramtypes', parameterTypes)];
  Reflect.decorate(all, prototype, name, Object.getOwnPropertyDescriptor(prototype, name));
}

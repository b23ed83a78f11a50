import { createApp, type App, type AppOptions, type RouterError } from 'routemark';
import { send, type Init } from './client';

const cleanups: (() => unknown)[] = [];
afterAll(async () => {
  for (const cleanup of cleanups.reverse()) await cleanup();
});

export function atEnd(cleanup: () => unknown) {
  cleanups.push(cleanup);
}

export function recorder() {
  const logs = { error: [] as Error[], warn: [] as string[], info: [] as string[] };
  const logger = {
    error: (error: Error) => void logs.error.push(error),
    warn: (message: string) => void logs.warn.push(message),
    info: (message: string) => void logs.info.push(message),
  };
  return { logs, logger };
}

export async function listen(app: App) {
  const server = await app.listen(0);
  atEnd(() => server.close({ timeout: 100 }));
  const ask = (path: string, init?: Init) => send(server.port, path, init);
  return { app, server, ask, json: async (path: string, init?: Init) => (await ask(path, init)).json };
}

export async function recordedApp(options: AppOptions, setUp?: (app: App) => unknown) {
  const { logs, logger } = recorder();
  const app = await createApp({ logger, ...options });
  setUp?.(app);
  return { app, logs };
}

/** An app on a loopback port until the file's tests end. */
export async function serve(options: AppOptions = {}, setUp?: (app: App) => unknown) {
  const { app, logs } = await recordedApp(options, setUp);
  return { ...(await listen(app)), logs };
}

export async function faultOf(options: AppOptions): Promise<RouterError> {
  return createApp({ logger: recorder().logger, ...options }).then(
    () => Promise.reject(new Error('The app started')),
    (error) => error,
  );
}

export function thrownBy(work: () => unknown): any {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown');
}

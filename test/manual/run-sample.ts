// Runs a sample of the manual, and compares the results that its comments state. These are the forms:
//
//   router.generate('user', { id: 7 }); // '/users/7'
//   router.match('GET', '/%zz'); // throws a MatchError
//   router.get('/a[/b]', handler); // takes /a and /a/b, but not /b or example.com/c
//   // GET /users/7 answers { id: 7 }
//   // GET /me with x-api-key: secret answers 403
//   // POST /users {"name":"Ada"} answers 201 { id: 8 }
//
// A request goes to the sample's exported classes if it has any, and otherwise to `app`. Without a status, it is 200.
import { runInThisContext } from 'node:vm';
import * as routemark from 'routemark';
import { ModuleKind, ScriptTarget, transpileModule } from 'typescript';
import { atEnd, recorder, thrownBy } from '../support/serve';

const VALUE = /^(.+); \/\/ ((?:['[{\d]|null$|undefined$|true$|false$).*)/;
const THROWS = /^(.+); \/\/ throws an? (\w+)$/;
const TAKES = /^router\.\w+\('([^']+)'.*; \/\/ takes (.+?)(?:, but not (.+))?$/;
const ANSWERS = /\/\/ ([A-Z]+) (\S+)(?: with ([\w-]+): (\S+))?(?: (\{.*\}))? answers(?: (\d{3}))?(?: (.+))?$/;
const LOOKS_LIKE_A_RESULT =
  /\/\/ (?:['[{/\d]|[A-Z]{3,} \/|takes |throws |(?:null|undefined|true|false)$|.*\banswers\b)/;

const COMPILER_OPTIONS = {
  module: ModuleKind.CommonJS,
  target: ScriptTarget.ES2022,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
};

export const statesResult = (code: string) => code.split('\n').some((line) => LOOKS_LIKE_A_RESULT.test(line));

/** `extra` has more names that the sample may use without declaring them. Gives the app that served it. */
export async function runSample(code: string, extra: object = {}, logger = recorder().logger): Promise<routemark.App> {
  const lines = code.split('\n');
  const isUnderstood = (line: string) => [VALUE, THROWS, TAKES, ANSWERS].some((form) => form.test(line));
  expect(lines.filter((line) => statesResult(line) && !isUnderstood(line))).toEqual([]);

  const givenApp = await routemark.createApp({ logger });
  const given = {
    app: givenApp,
    router: givenApp.router,
    handler: (ctx: routemark.Context) => ctx.params,
    auth: (_ctx: routemark.Context, next: routemark.Next) => next(),
    ...extra,
  };
  const exports = {};
  const own = await evaluate(lines.map(addComparison).join('\n'), { ...given, exports, require, expect, thrownBy });

  const controllers = Object.values<new () => object>(exports);
  const app = controllers.length > 0 ? await routemark.createApp({ controllers, logger }) : own.app;
  atEnd(() => app.close());
  for (const line of lines) {
    comparePaths(line, own.router);
    await compareReply(line, app);
  }
  return app;
}

function addComparison(line: string): string {
  return line
    .replace(VALUE, 'expect($1).toEqual($2);')
    .replace(THROWS, "expect(thrownBy(() => $1)).toBeInstanceOf(require('routemark').$2);");
}

function evaluate(code: string, names: object): Promise<{ app: routemark.App; router: routemark.Router }> {
  const { outputText } = transpileModule(code, { compilerOptions: COMPILER_OPTIONS });
  // The inner function lets a sample declare an `app` or a `router` of its own.
  const run = new Function(...Object.keys(names), `return (async () => {${outputText}\nreturn { app, router };})()`);
  return run(...Object.values(names));
}

function comparePaths(line: string, router: routemark.Router): void {
  const [, path, taken, refused] = TAKES.exec(line) ?? [];
  if (!taken) return;
  const isTaken = (target: string) => {
    const url = new URL(target.startsWith('/') ? `http://localhost${target}` : `http://${target}`);
    return router.handle(new Request(url))?.route.path === path;
  };
  expect(taken.split(' and ').filter((target) => !isTaken(target))).toEqual([]);
  expect(refused?.split(' or ').filter(isTaken) ?? []).toEqual([]);
}

async function compareReply(line: string, app: routemark.App): Promise<void> {
  const [, method, target, header, value, body, status = '200', stated] = ANSWERS.exec(line) ?? [];
  if (!target) return;
  const headers: Record<string, string> = body ? { 'content-type': 'application/json' } : {};
  if (header) headers[header] = value!;
  const response = await app.fetch(new Request(new URL(target, 'http://localhost'), { method, headers, body }));
  const isJson = response.headers.get('content-type')?.includes('json');
  const sent = isJson ? await response.json() : await response.text();
  expect({ line, status: response.status, sent }).toEqual({
    line,
    status: Number(status),
    sent: stated ? runInThisContext(`(${stated})`) : expect.anything(),
  });
}

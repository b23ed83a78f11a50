// Follows docs/tutorial.md from top to bottom, as a reader would.
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { STATUS_CODES } from 'node:http';
import { dirname, join } from 'node:path';
import { parseArgs } from 'node:util';
import { installed, ROOT, startNode, type Child } from '../support/child';
import { BIN, routemark } from '../support/cli';
import { send, until } from '../support/client';
import { compileProject } from '../support/compile';

const TSC = join(ROOT, 'node_modules/typescript/bin/tsc');
const PAGE_ORIGIN = 'http://127.0.0.1:3000';
const SERVER_PORT = /http:\/\/127\.0\.0\.1:(\d+)\n/;

const page = readFileSync(join(ROOT, 'docs/tutorial.md'), 'utf8');
const steps = page
  .split(/^## (?=\d)/m)
  .slice(1)
  .map((text) => ({ title: text.split('\n')[0]!, blocks: [...text.matchAll(/^```(\w+)\n([^]*?)^```/gm)] }));

const folder = installed({ 'package.json': '{}' });
// How the reader last started the server. It is started anew after each change, as `--dev` does.
let serverCommand: { args: string[]; env: Record<string, string> };
let server: Child | undefined;

async function stopServer() {
  server?.process.kill();
  await server?.exited;
  server = undefined;
}

async function findPort() {
  server ??= startNode(serverCommand.args, folder, { ...serverCommand.env, PORT: '0' });
  const child = server;
  await until(() => SERVER_PORT.test(child.stdout) || child.stderr !== '');
  expect(child.stderr).toBe('');
  // A reader's first server runs for long enough to write the client.
  await until(() => existsSync(join(folder, 'test/api.ts')), 60_000);
  return Number(SERVER_PORT.exec(child.stdout)![1]);
}

async function succeeds(running: Promise<Child>) {
  const { status, stdout, stderr } = await running;
  if (status !== 0) throw new Error(stdout + stderr);
  return stdout;
}

/** Node's arguments for each command of a script. */
function readScript(name: string): string[][] {
  const script: string = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')).scripts[name];
  const entries: Record<string, string[]> = { node: [], routemark: [BIN], tsc: [TSC] };
  return script.split(' && ').map((command) => {
    const [program, ...args] = command.split(' ');
    return [...entries[program!]!, ...args];
  });
}

/** Packages are linked from this checkout. test/package/init.test.mjs installs them for real. */
function link(name: string) {
  const target = join(folder, 'node_modules', name);
  mkdirSync(dirname(target), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules', name), target, 'junction');
}

async function runCommand(line: string) {
  const [, key, command] = /^(?:API_KEY=(\S+) )?(.*)/.exec(line)!;
  const words = command!.split(' ');

  if (command!.startsWith('npm install ')) {
    for (const name of words.slice(2)) if (name !== '-D') link(name);
  } else if (command!.startsWith('npx routemark ')) {
    await succeeds(routemark(folder, ...words.slice(2)));
  } else if (command === 'npm run dev' || command === 'npm start') {
    await stopServer();
    serverCommand = { args: readScript(words.at(-1)!)[0]!, env: { API_KEY: key ?? '' } };
  } else if (command === 'npm run build') {
    await succeeds(startNode(readScript('build')[0]!, folder).exited);
  } else if (command === 'npm test') {
    const files = ['test/app.test.ts', 'test/client.test.ts', 'test/notes.test.ts'];
    const [writeClient, runTests] = readScript('test');
    await succeeds(startNode(writeClient!, folder).exited);
    const args = runTests!.flatMap((arg) => (arg === 'test/*.test.ts' ? files : arg));
    expect(await succeeds(startNode(args, folder).exited)).toMatch(/pass 3\b/);
  } else {
    throw new Error(`Cannot follow: ${line}`);
  }
}

async function writeFile(code: string) {
  const [, name] = /^\/\/ (\S+\.ts)\n/.exec(code)!;
  const file = join(folder, name!);
  await stopServer();
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, code);
}

/** Without the layout of the JSON, and the time of an error. */
function normalise(reply: string) {
  const [head, body] = reply.trim().split('\n\n');
  const json = body && JSON.stringify(JSON.parse(body), (key, value) => (key === 'timestamp' ? 'a time' : value));
  return `${head}\n\n${json ?? ''}`;
}

async function compareExchange(block: string) {
  const [, command, shown] = /^\$ curl (.*)\n([^]*)/.exec(block)!;
  const { values, positionals } = parseArgs({
    args: [...command!.matchAll(/'([^']*)'|\S+/g)].map(([word, quoted]) => quoted ?? word),
    allowPositionals: true,
    options: {
      include: { type: 'boolean', short: 'i' },
      method: { type: 'string', short: 'X' },
      header: { type: 'string', short: 'H', multiple: true },
      data: { type: 'string', short: 'd' },
    },
  });
  const url = new URL(positionals[0]!);
  expect([url.origin, values.include]).toEqual([PAGE_ORIGIN, true]);
  const answer = await send(await findPort(), url.pathname + url.search, {
    method: values.method ?? (values.data ? 'POST' : 'GET'),
    headers: Object.fromEntries((values.header ?? []).map((header) => header.split(': '))),
    body: values.data,
  });

  const shownHeaders = [...shown!.split('\n\n')[0]!.matchAll(/^([\w-]+): /gm)].map(([, name]) => name!);
  const real = [
    `HTTP/1.1 ${answer.status} ${STATUS_CODES[answer.status]}`,
    ...shownHeaders.map((name) => `${name}: ${answer.headers[name]}`),
    '',
    answer.text,
  ];
  expect(normalise(shown!)).toBe(normalise(real.join('\n')));
}

test('the page has its steps', () => {
  expect(steps.length).toBeGreaterThan(5);
});

test.each(steps)(
  '$title',
  async (step) => {
    for (const [, language, code] of step.blocks) {
      if (language === 'ts') {
        await writeFile(code!);
      } else if (language === 'console') {
        await compareExchange(code!);
      } else {
        for (const line of code!.trim().split('\n')) await runCommand(line);
      }
    }
    await stopServer();
    const hasFiles = step.blocks.some(([, language]) => language === 'ts');
    if (hasFiles) expect(compileProject(folder, 'test/tsconfig.json')).toEqual({ status: 0, stdout: '' });
  },
  120_000,
);

// From process start to the first reply, and the memory after a short load.
// Node loads ES modules more slowly than CommonJS, so each app is compared within its format.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { load } from './http/load.mjs';
import { writeApp } from './start-apps.mjs';
import { median, printTable, worker } from './support.mjs';

const FEWEST_ROUNDS = 3;
const MS_PER_SETTING = 15_000;
const LOAD_SECONDS = 3;
const ROUTES_PER_FILE = 5;
const FOLDER = join(import.meta.dirname, '.cache/start');
const COMMONJS = { type: 'commonjs', format: 'CommonJS', bundle: 'build/main.cjs' };
const MODULES = { type: 'module', format: 'ES modules', bundle: 'build/main.mjs' };
const SETTINGS = [
  { ...COMMONJS, files: 200 },
  { ...MODULES, files: 200 },
  { ...COMMONJS, files: 2000 },
];
/** The app uses none of these, and would not have them. Here they are installed for other rows. */
const UNUSED_PEERS = ['class-validator', 'express', 'ws'];

function prepare({ type, files, bundle }, dist) {
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(join(FOLDER, 'node_modules'), { recursive: true });
  symlinkSync(join(dist, '..'), join(FOLDER, 'node_modules/routemark'));
  symlinkSync(join(dist, '../node_modules/tsyringe'), join(FOLDER, 'node_modules/tsyringe'));
  for (const app of ['routemark', 'nest']) writeApp(app, join(FOLDER, app), type, files);
  const contenders = [
    { label: 'routemark', app: 'routemark' },
    { label: 'routemark with its cache', app: 'routemark', args: ['routes.json'] },
  ];
  // ROUTEMARK_DIST may name a release that has no such command.
  if (existsSync(join(dist, 'esbuild'))) {
    const build = (out, ...flags) => {
      const externals = UNUSED_PEERS.flatMap((name) => ['--external', name]);
      execFileSync(
        process.execPath,
        [join(dist, 'cli/bin.js'), 'build', 'main.js', '--out', out, ...externals, ...flags],
        {
          cwd: join(FOLDER, 'routemark'),
        },
      );
      return { app: 'routemark', entry: out };
    };
    contenders.push({ label: 'routemark from its build', ...build(bundle) });
    if (execFileSync(process.execPath, [join(dist, 'cli/bin.js'), 'build', '--help']).includes('--cache')) {
      contenders.push({
        label: 'routemark from its build with a cache',
        ...build(bundle.replace('main', 'cached'), '--cache'),
      });
    }
  }
  return [...contenders, { label: 'Nest', app: 'nest' }];
}

/** Gives the milliseconds to the first reply or, under load, the resident MiB. */
async function start({ app, args = [], entry = 'main.js' }, underLoad) {
  const begun = performance.now();
  const server = worker(join(FOLDER, app, entry), args, { cwd: join(FOLDER, app) });
  try {
    const { port } = await server.next();
    const response = await new Promise((resolve) => get(`http://127.0.0.1:${port}/users/7`, { agent: false }, resolve));
    assert.equal((await response.toArray()).join(''), '{"id":7}');
    if (!underLoad) return performance.now() - begun;
    await load(port, LOAD_SECONDS);
    return (await server.ask({})).rss / 2 ** 20;
  } finally {
    await server.stop();
  }
}

/** For each contender, the milliseconds of each round. They take turns, so whatever slows the machine slows all. */
async function timeStarts(contenders) {
  const times = contenders.map(() => []);
  const deadline = performance.now() + MS_PER_SETTING;
  for (let round = 0; round <= FEWEST_ROUNDS || performance.now() < deadline; round++) {
    for (const [index, contender] of contenders.entries()) times[index].push(await start(contender, false));
  }
  // The first round writes the cache.
  return times.map((each) => each.slice(1));
}

export async function benchStart({ dist, quick }) {
  const rows = [['Server', 'Routes', 'Format', 'First reply, ms', "Share of Nest's", 'Range', 'Resident, MiB']];
  const ratios = [];
  for (const setting of quick ? SETTINGS.slice(0, 1) : SETTINGS) {
    const contenders = prepare(setting, dist);
    const routes = (setting.files * ROUTES_PER_FILE).toLocaleString('en');
    const times = await timeStarts(contenders);
    for (const [index, contender] of contenders.entries()) {
      const shares = times[index].map((time, round) => time / times.at(-1)[round]);
      const isNest = contender.app === 'nest';
      const range = isNest ? '' : `${Math.min(...shares).toFixed(2)} to ${Math.max(...shares).toFixed(2)}`;
      const memory = quick ? '' : (await start(contender, true)).toFixed(0);
      const figures = [median(times[index]).toFixed(0), median(shares).toFixed(2), range, memory];
      rows.push([contender.label, routes, setting.format, ...figures]);
      if (setting === SETTINGS[0] && !isNest) ratios.push({ label: contender.label, ratio: 1 / median(shares) });
    }
  }
  printTable(`Start, and memory after ${LOAD_SECONDS} seconds of load`, rows);
  return { title: 'Speed of start with 1,000 routes, against Nest', ratios };
}

import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { median, printTable, worker } from '../support.mjs';
import { compareAnswers } from './compare.mjs';
import { load, PINNED } from './load.mjs';
import { REQUESTS, ROWS } from './rows.mjs';
import { ASSETS, createText } from './servers/shared.mjs';

const WARMING_LOAD_SECONDS = 2;

export async function benchHttp(options) {
  const chosen = ROWS.filter(({ name }) => options.only.test(name));
  if (chosen.length === 0) throw new Error(`The rows are: ${ROWS.map(({ name }) => name).join(', ')}`);

  writeAssets();
  const table = [['Row', 'Against', 'routemark', 'The peer', 'Ratio', 'Lowest and highest']];
  const ratios = [];
  for (const row of chosen) {
    const rounds = await measureRow(row, options);
    const each = rounds.map(([ours, theirs]) => ours / theirs);
    const ratio = `${median(each).toFixed(2)}x`;
    const rates = [0, 1].map((side) => formatRate(median(rounds.map((pair) => pair[side]))));
    table.push([
      row.name,
      options.against ? 'the other build' : row.peer,
      ...rates,
      ratio,
      `${Math.min(...each).toFixed(2)} to ${Math.max(...each).toFixed(2)}`,
    ]);
    ratios.push({ label: `${row.peer}: ${row.name}`, ratio: median(each) });
    console.error(`${row.name}: ${ratio}`);
  }
  printTable('HTTP, in requests per second of server CPU time', table);
  return { title: 'HTTP requests per CPU second, against', ratios };
}

function writeAssets() {
  mkdirSync(ASSETS, { recursive: true });
  writeFileSync(join(ASSETS, 'notes.txt'), createText(7000));
  writeFileSync(join(ASSETS, '../secret.txt'), 'Outside the root');
}

const formatRate = (rate) => (Math.round(rate / 100) * 100).toLocaleString('en');

/** Each round starts new servers, because one process differs from the next, as in what the compiler chose to inline. */
async function measureRow(row, options) {
  const rounds = [];
  while (rounds.length < options.rounds) rounds.push(await measurePair(row, options));
  return rounds;
}

/** Both run at once on one core, so whatever slows the machine slows both. */
async function measurePair(row, { seconds, warmUp, dist, against, profiles }) {
  const request = REQUESTS[row.work];
  const profiling = profiles
    ? ['--cpu-prof', `--cpu-prof-dir=${profiles}`, `--cpu-prof-name=${row.name}.cpuprofile`]
    : [];
  const ours = startServer('routemark', row, dist, profiling);
  const servers = [ours, against ? startServer('routemark', row, against, []) : startServer(row.file, row, dist, [])];
  try {
    const ports = (await Promise.all(servers.map((server) => server.next()))).map(({ port }) => port);
    await compareAnswers(ports, request);
    await Promise.all(ports.map((port) => warm(port, warmUp, request)));
    return await Promise.all(servers.map((server, side) => measureRate(server, ports[side], seconds, request)));
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
}

/** In several loads, because a server compiles much of its code again once it has seen connections close. */
async function warm(port, seconds, request) {
  for (let spent = 0; spent < seconds; spent += WARMING_LOAD_SECONDS) await load(port, WARMING_LOAD_SECONDS, request);
}

async function measureRate(server, port, seconds, request) {
  const before = await server.ask({});
  const replies = await load(port, seconds, request);
  const after = await server.ask({});
  return replies / (after.seconds - before.seconds);
}

function startServer(file, { work, variant = '', bun }, dist, flags) {
  const pinned = bun ? PINNED.execArgv.with(-1, findBun()) : PINNED.execArgv;
  return worker(new URL(`servers/${file}.mjs`, import.meta.url), [work, variant], {
    ...PINNED,
    execArgv: [...pinned, ...flags],
    env: { ...process.env, NODE_ENV: 'production', ROUTEMARK_DIST: dist },
  });
}

/** The install script of the package `bun` moves the program. Without scripts, it stays in the platform's package. */
function findBun() {
  const platform = `linux-${process.arch === 'arm64' ? 'aarch64' : process.arch}`;
  const places = [`@oven/bun-${platform}/bin/bun`, 'bun/bin/bun.exe'];
  const found = places.map((place) => join(import.meta.dirname, '../node_modules', place)).find(existsSync);
  if (!found) throw new Error('Bun is missing: npm ci --prefix bench');
  return found;
}

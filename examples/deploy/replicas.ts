import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const BIN = join(require.resolve('routemark'), '../cli/bin.js');
const HEALTH_CHECK_MS = 100;

/** How Node starts a replica, which must then print its URL. Port 0 stands for any. */
type Command = (port: number) => { args: string[]; env: Record<string, string> };

/** Two replicas of an app behind nginx, all on loopback. */
export class Deployment {
  url = '';
  tlsUrl = '';
  /** Self-signed, for 127.0.0.1. */
  certificate = Buffer.alloc(0);
  readonly #folder = mkdtempSync(join(tmpdir(), 'routemark-deploy-'));
  readonly #replicas = new Map<string, { port: number; child: ChildProcess }>();
  #nginx: ChildProcess | undefined;

  constructor(
    private readonly command: Command,
    private readonly onStderr: (text: string) => void = (text) => process.stderr.write(text),
  ) {}

  /** These lead past nginx. */
  get replicaUrls(): string[] {
    return [...this.#replicas.values()].map(({ port }) => `http://127.0.0.1:${port}`);
  }

  async start(): Promise<void> {
    const [A, B, PORT] = [await this.#serve('a', 0), await this.#serve('b', 0), await freePort()];
    const TLS_PORT = await freePort(PORT);
    this.certificate = this.#createCertificate();
    const values: Record<string, unknown> = { A, B, PORT, TLS_PORT, FOLDER: this.#folder };
    const template = readFileSync(join(__dirname, 'nginx.conf'), 'utf8');
    writeFileSync(
      join(this.#folder, 'nginx.conf'),
      template.replace(/\{([A-Z_]+)\}/g, (_, name: string) => String(values[name])),
    );
    // Started by root, nginx works as another user.
    chmodSync(this.#folder, 0o755);

    const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
    this.#nginx = spawn('nginx', ['-e', 'stderr', '-p', this.#folder, '-c', 'nginx.conf'], { env, stdio: 'inherit' });
    await once(this.#nginx, 'spawn').catch(() =>
      Promise.reject(new Error('Cannot run nginx. On Debian: apt-get install nginx')),
    );
    this.url = `http://127.0.0.1:${PORT}/shop`;
    this.tlsUrl = `https://127.0.0.1:${TLS_PORT}/shop`;
    while (!(await fetch(`${this.url}/`).catch(() => undefined))) {
      if (this.#nginx.exitCode !== null) throw new Error('nginx did not start');
      await sleep(50);
    }
  }

  /** One at a time: told to stop, out of the pool once it says that it is not ready, started anew, and back in. */
  async restart(): Promise<void> {
    for (const [name, { port, child }] of [...this.#replicas]) {
      const out = join(this.#folder, `out-${name}`);
      const stopped = stop(child);
      // Stands for a balancer's health check, which the free nginx lacks.
      do await sleep(HEALTH_CHECK_MS);
      while ((await fetch(`http://127.0.0.1:${port}/ready`)).ok);
      writeFileSync(out, '');
      await stopped;
      await this.#serve(name, port);
      rmSync(out);
    }
  }

  /** Calls `send` once for each replica, while nginx passes requests to that one alone. */
  async throughEach<Result>(send: (name: string) => Promise<Result>): Promise<Result[]> {
    const results: Result[] = [];
    for (const name of this.#replicas.keys()) {
      const out = join(this.#folder, name === 'a' ? 'out-b' : 'out-a');
      writeFileSync(out, '');
      results.push(await send(name).finally(() => rmSync(out)));
    }
    return results;
  }

  async stop(): Promise<void> {
    await Promise.all([this.#nginx, ...[...this.#replicas.values()].map(({ child }) => child)].map(stop));
    rmSync(this.#folder, { recursive: true, force: true });
  }

  #createCertificate(): Buffer<ArrayBuffer> {
    const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1', '-nodes', '-keyout', 'key.pem'];
    const subject = ['-subj', '/CN=routemark', '-addext', 'subjectAltName=IP:127.0.0.1'];
    execFileSync('openssl', ['req', '-x509', ...key, ...subject, '-out', 'certificate.pem'], {
      cwd: this.#folder,
      stdio: 'pipe',
    });
    return readFileSync(join(this.#folder, 'certificate.pem'));
  }

  async #serve(name: string, port: number): Promise<number> {
    const { args, env: settings } = this.command(port);
    const env = { ...process.env, ...settings };
    const child = spawn(process.execPath, args, { env, stdio: ['ignore', 'pipe', 'pipe'] });
    child.stderr.setEncoding('utf8').on('data', this.onStderr);
    const [line] = (await Promise.race([once(child.stdout, 'data'), once(child, 'exit')])) as [unknown];
    const bound = Number(/:(\d+)/.exec(String(line))?.[1]);
    if (!bound) throw new Error(`Replica ${name} did not start`);
    this.#replicas.set(name, { port: bound, child });
    return bound;
  }
}

async function stop(child: ChildProcess | undefined): Promise<void> {
  if (child?.pid && child.exitCode === null && child.kill()) await once(child, 'exit');
}

async function freePort(except?: number): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port === except ? freePort(except) : port;
}

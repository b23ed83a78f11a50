import { request, type IncomingHttpHeaders } from 'node:http';
import { connect } from 'node:net';

export interface Init {
  method?: string;
  headers?: Record<string, string>;
  body?: string | Uint8Array;
  json?: unknown;
}

export interface Answer {
  status: number;
  headers: IncomingHttpHeaders;
  bytes: Buffer;
  text: string;
  json: any;
}

export function withJson({ json, ...init }: Init): Init {
  if (json === undefined) return { method: init.body === undefined ? 'GET' : 'POST', ...init };
  const headers = { 'content-type': 'application/json', ...init.headers };
  return { method: 'POST', ...init, headers, body: JSON.stringify(json) };
}

export function toAnswer(status: number, headers: IncomingHttpHeaders, bytes: Buffer): Answer {
  const text = bytes.toString();
  const isJson = headers['content-type']?.includes('json') && !headers['content-encoding'] && text !== '';
  return { status, headers, bytes, text, json: isJson ? JSON.parse(text) : undefined };
}

/** Sends the target as it is written, which fetch would not. */
export function send(port: number, path: string, init: Init = {}): Promise<Answer> {
  const { method, headers, body } = withJson(init);
  return new Promise((resolve, reject) => {
    request({ host: '127.0.0.1', port, path, method, headers, agent: false }, (res) => {
      res.toArray().then((chunks) => resolve(toAnswer(res.statusCode!, res.headers, Buffer.concat(chunks))), reject);
    })
      .on('error', reject)
      .end(body);
  });
}

/** Writes bytes to a socket, and gives all that comes back before it closes. */
export function sendRaw(port: number, text: string): Promise<string> {
  return new Promise((resolve) => {
    let received = '';
    const socket = connect(port, '127.0.0.1', () => socket.write(text));
    socket.on('data', (chunk) => (received += chunk)).on('error', () => {});
    socket.on('close', () => resolve(received));
  });
}

export async function until(condition: () => unknown, timeout = 15_000): Promise<void> {
  for (const deadline = Date.now() + timeout; !(await condition());) {
    if (Date.now() > deadline) throw new Error(`Never came true: ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}

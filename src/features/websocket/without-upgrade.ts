import { createServer, type IncomingMessage, type Server as HttpServer } from 'node:http';
import type { Duplex } from 'node:stream';
import { deferContinue } from '../../engine/transports/node/expect-continue';
import { answerParserError } from '../running/parser-error';

interface HttpParser {
  onIncoming(req: IncomingMessage, keepsAlive: boolean): unknown;
}

/** Up to Node 25, the body of an upgrade is left on the socket. */
const PARSES_BODY = Number.parseInt(process.versions.node) >= 26;
const FRAMING_HEADER = /^(?:content-length|transfer-encoding)$/i;

/** Node 26 announces an upgrade while its parser still reads the body. The parser can then take the request back. */
export function returnToParser(req: IncomingMessage): void {
  Object.assign(req, { upgrade: false });
  // A later upgrade on this connection would be taken for the rest of this one, so the connection is not kept.
  (req.socket as unknown as { parser: HttpParser }).parser.onIncoming(req, false);
}

/**
 * Serves a request as node:http does when nothing listens for upgrades. Its parser has let go of the connection,
 * so a server without such a listener reads the request again.
 */
export function serveWithoutUpgrade(server: HttpServer, req: IncomingMessage, socket: Duplex, head: Buffer): void {
  // Deno has decoded the chunks so far, and does not say where in a chunk the socket goes on.
  if (process.versions.deno && !req.complete && req.headers['transfer-encoding'] !== undefined) {
    return answerParserError(new Error('The chunks cannot be read'), socket);
  }
  const { maxHeaderSize } = server as { maxHeaderSize?: number };
  const reader = createServer({ maxHeaderSize }, (request, res) => {
    // A later upgrade on this connection would reach no listener.
    res.shouldKeepAlive = false;
    limitRequestTime(request, socket, server.requestTimeout);
    server.emit('request', request, res);
  });
  socket.unshift(Buffer.concat([PARSES_BODY ? formatWithBody(req) : formatHead(req, req.rawHeaders), head]));
  deferContinue(reader);
  reader.on('clientError', answerParserError).emit('connection', socket);
  Object.assign(socket, { server });
}

function formatWithBody(req: IncomingMessage): Buffer {
  const { rawHeaders } = req;
  const body = (req.read() as Buffer | null) ?? Buffer.alloc(0);
  const kept = rawHeaders.filter((_, index) => !FRAMING_HEADER.test(rawHeaders[index - (index % 2)]!));
  const framing =
    kept.length < rawHeaders.length ? ['Content-Length', req.headers['content-length'] ?? String(body.length)] : [];
  return Buffer.concat([formatHead(req, [...kept, ...framing]), body]);
}

function formatHead({ method, url, httpVersion }: IncomingMessage, rawHeaders: readonly string[]): Buffer {
  const fields = rawHeaders.map((text, index) => (index % 2 === 0 ? `${text}:` : `${text}\r\n`));
  return Buffer.from(`${method} ${url} HTTP/${httpVersion}\r\n${fields.join('')}\r\n`, 'latin1');
}

/** node:http does this only for a server that listens. */
function limitRequestTime(req: IncomingMessage, socket: Duplex, timeout: number): void {
  if (!timeout) return;
  const timer = setTimeout(() => {
    if (!req.complete) socket.destroy();
  }, timeout).unref();
  socket.once('close', () => clearTimeout(timer));
}

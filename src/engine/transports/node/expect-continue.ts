import type { IncomingMessage, Server as HttpServer, ServerResponse } from 'node:http';

/** Requests whose client waits for "100 Continue". */
const waiting = new WeakSet<IncomingMessage>();

/** node:http would invite the body at once, before any guard has run. This waits until something reads it. */
export function deferContinue(server: HttpServer): void {
  server.on('checkContinue', (req: IncomingMessage, res: ServerResponse) => {
    // A listener of the user's answers such requests alone.
    if (server.listenerCount('checkContinue') > 1) return;
    const read = req._read.bind(req);
    function inviteAndRead(size: number): void {
      if (waiting.delete(req) && !res.headersSent) res.writeContinue();
      read(size);
    }
    waiting.add(req);
    req._read = inviteAndRead;
    server.emit('request', req, res);
  });
}

/** Reading a body only to discard it invites nothing. */
export function withholdContinue(req: IncomingMessage): void {
  waiting.delete(req);
}

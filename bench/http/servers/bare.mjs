import { createServer } from 'node:http';
import { ready, Users } from './shared.mjs';

// How routemark writes. Against this, the ratio shows what routing and controllers cost.
const inOneWrite = process.argv[3] === 'one-write';
const users = new Users();

// It has no table: whatever the path, the id is its second segment.
const server = createServer((req, res) => {
  const id = Number.parseInt(req.url.slice(req.url.indexOf('/', 1) + 1), 10);
  const body = JSON.stringify(users.find(id));
  res.writeHead(200, {
    'content-type': 'application/json; charset=utf-8',
    'content-length': `${Buffer.byteLength(body)}`,
  });
  if (!inOneWrite) {
    res.end(body);
    return;
  }
  res.cork();
  res.write(body);
  res.uncork();
  res.end();
});
server.listen(0, '127.0.0.1', () => ready(server.address().port));

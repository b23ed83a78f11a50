import { createServer } from 'node:http';
import { ready, Users } from './shared.mjs';

// How routemark writes. Against this, the ratio shows what routing and controllers cost.
const inOneWrite = process.argv[2] === 'one-write';
const users = new Users();
const server = createServer((req, res) => {
  const body = JSON.stringify(users.find(Number(req.url.slice('/users/'.length))));
  res.writeHead(200, {
    'content-type': 'application/json; charset=utf-8',
    'content-length': `${Buffer.byteLength(body)}`,
  });
  if (!inOneWrite) return void res.end(body);
  res.cork();
  res.write(body);
  res.uncork();
  res.end();
});
server.listen(0, '127.0.0.1', () => ready(server.address().port));

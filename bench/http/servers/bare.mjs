import { createServer } from 'node:http';
import { ready, Users } from './shared.mjs';

const users = new Users();
const server = createServer((req, res) => {
  const body = JSON.stringify(users.find(Number(req.url.slice('/users/'.length))));
  res.writeHead(200, {
    'content-type': 'application/json; charset=utf-8',
    'content-length': `${Buffer.byteLength(body)}`,
  });
  res.end(body);
});
server.listen(0, '127.0.0.1', () => ready(server.address().port));

// `npm run start:invoices` runs this with a temporary PostgreSQL and Redis. It stands in for src/main.ts, for your
// store of secrets and for your sign-in service.
import { randomBytes } from 'node:crypto';
import jwt from 'jsonwebtoken';
import buildApp from './src/app';

async function start(): Promise<void> {
  for (const name of ['JWT_SECRET', 'LINK_SECRET', 'WEBHOOK_SECRET']) {
    process.env[name] ??= randomBytes(32).toString('hex');
  }
  const app = await buildApp();
  const { url } = await app.listen(Number(process.env.PORT ?? 3000));
  // Not `once`: after Ctrl-C the signal may come twice, from the terminal and from npm.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => app.close());

  const token = jwt.sign({ tenant: 'acme', role: 'accountant' }, process.env.JWT_SECRET!, { expiresIn: '1d' });
  console.log(`Listening at ${url}. Ctrl-C stops it, and deletes its data. In a second terminal:

auth='Authorization: Bearer ${token}'
curl ${url}/invoices -H "$auth" -d customer=Ada -d cents=1200
curl ${url}/invoices -H "$auth" -H 'Accept: text/csv'
`);
}

void start();

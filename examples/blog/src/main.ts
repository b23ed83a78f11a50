import blog, { token } from './app';

async function main(): Promise<void> {
  const app = await blog;
  const server = await app.listen(Number(process.env.PORT ?? 3000));
  process.once('SIGTERM', () => void server.close());

  console.log(`The blog is at ${server.url}\n`);
  for (const { method, path, name } of app.router.routes) {
    console.log(`  ${String(method).padEnd(7)} ${path.padEnd(42)} ${name}`);
  }
  const posts = server.url + app.router.generate('posts.list', { userId: 1 });
  console.log(`\nTry:\n  curl ${posts}/hello-world`);
  console.log(`  curl -i ${posts} -H 'Authorization: Bearer ${token}' -d slug=second -d title=Second`);
}

void main();

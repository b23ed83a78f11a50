import buildApp from './app';

async function main(): Promise<void> {
  const app = await buildApp();
  const server = await app.listen(Number(process.env.PORT ?? 3000), process.env.HOST);

  // Running requests finish and event streams end, then the database closes.
  process.on('SIGTERM', () => app.close());
  process.on('SIGINT', () => app.close());
  console.log(`Listening at ${server.url}, with docs at ${server.url}/docs`);
}

main().catch((error: unknown) => {
  console.error(error);
  process.exit(1);
});

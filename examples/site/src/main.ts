import site from './app';

void site
  .then((app) => app.listen(Number(process.env.PORT ?? 3000)))
  .then(({ url }) => console.log(`The site is at ${url}`));

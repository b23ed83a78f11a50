import { createApp } from 'routemark';
import { project } from '../../support/project';

test('a route has the line of its decorator, also beside decorators from a namespace', async () => {
  const cwd = project({
    'src/pets.ts': `import * as routemark from 'routemark';
import { Get } from 'routemark';
const other = { nested: { Noted: () => () => {} } };
export class Pets {
  readonly quote = /'/;
  @other.nested.Noted() @Get('/a') a() {}

  @Get('/b') @other.nested.Noted() b() {}

  @routemark.Get('/c') c() {}
}`,
  });
  const { router } = await createApp({ controllers: 'src', cwd });
  expect(router.routes.map(({ path, source }) => `${path} ${source?.line}`).sort()).toEqual(['/a 6', '/b 8', '/c 10']);
});

import { Get, RouteGroup } from 'routemark';
import { recordedApp } from '../support/serve';

test('a misspelt requirement gets one warning, and the app starts', async () => {
  @RouteGroup('/users', { requirements: { userid: '\\d+' } })
  class Users {
    @Get('/{userId}') show() {}
    @Get('/{userId}/posts') posts() {}
  }
  const { app, logs } = await recordedApp({ controllers: Users });
  expect(logs.warn).toEqual([expect.stringMatching(/"userid" names no route parameter[^]*Did you mean "userId"\?/)]);
  expect(app.router.isValid('/users/ada')).toBe(true);
});

test("a group's requirement need only fit one of its routes", async () => {
  @RouteGroup('/users', { requirements: { id: '\\d+' } })
  class Users {
    @Get() list() {}
    @Get('/named/{name}') find() {}
    @Get('/{id}') show() {}
  }
  expect((await recordedApp({ controllers: Users })).logs.warn).toEqual([]);
});

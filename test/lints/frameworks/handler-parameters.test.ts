import { Context, Get, RouteParam, Upgrade } from 'routemark';
import { serve } from '../../support/serve';

test('a handler that is written for Express gets a warning, and the app starts', async () => {
  class Users {
    @Get('/users') list(req: any, res: any) {
      res.json(req.query);
    }
  }
  const listPosts = (req: any, res: any) => res.json(req.query);
  const { logs } = await serve({ controllers: Users }, ({ router }) => router.get('/posts', listPosts as any));
  expect(logs.warn.toSorted()).toEqual([
    expect.stringMatching(/second parameter[^]*Users\.list[^]*not \(req, res\)/),
    expect.stringMatching(/second parameter[^]*listPosts[^]*not \(req, res\)/),
  ]);
});

test('the Context beside a value or a socket gets no warning', async () => {
  class Users {
    @Get('/users/{id}') show(@RouteParam('id') id: string, ctx: Context) {
      return [id, ctx.path];
    }
    @Upgrade('/live') live(socket: any, ctx: Context) {
      socket.send(ctx.path);
    }
  }
  expect((await serve({ controllers: Users })).logs.warn).toEqual([]);
});

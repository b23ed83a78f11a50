import { setTimeout as sleep } from 'node:timers/promises';
import { Body, ConstructorParam, discoverControllers, Get, json, Route, type Context, type Reply } from 'routemark';

class Order {
  item = '';
}

/** Keeps nothing between requests, so any replica can answer any of them. */
class OrderController {
  constructor(@ConstructorParam('id') private readonly id: string) {}

  /** Read or place an order */
  @Route('/orders/{id}', { name: 'order', method: 'GET|POST' })
  async show(@Body(Order, { optional: true }) order: Order | undefined, ctx: Context): Promise<Reply> {
    // Stands for a database, so that a restart always finds requests under way.
    await sleep(20);
    return json({ id: this.id, item: order?.item, self: ctx.url('order', { id: this.id }), replica: process.pid });
  }
}

class ClientController {
  /** Show who is asking */
  @Get('/client')
  show(ctx: Context): object {
    return { ip: ctx.ip, origin: ctx.origin };
  }
}

// nginx is the one proxy in front of the app.
export default discoverControllers([OrderController, ClientController], {
  forwardedPrefix: true,
  trustProxy: 1,
  openapi: { servers: [{ url: '/' }], security: [] },
});

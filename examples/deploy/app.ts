import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  Body,
  ConstructorParam,
  discoverControllers,
  Get,
  json,
  Route,
  type App,
  type Context,
  type Reply,
} from 'routemark';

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

class ReceiptController {
  constructor(@ConstructorParam('id') private readonly id: string) {}

  /** Make a link to a receipt, which works for ten minutes */
  @Get('/orders/{id}/receipt-link')
  link(ctx: Context): object {
    return { link: ctx.url('receipt', { id: this.id, note: 'für A & B' }, { expiresIn: 600, absolute: true }) };
  }

  /** Show a receipt to whoever has its link */
  @Get('/receipts/{id}', { name: 'receipt', signed: true })
  show(): object {
    return { id: this.id };
  }
}

class HealthController {
  /** Say whether this replica wants more requests */
  @Get('/ready')
  async ready(): Promise<Reply> {
    const { closing } = await app;
    return json({ ready: !closing }, closing ? 503 : 200);
  }
}

// nginx is the one proxy in front of the app.
const app: Promise<App> = discoverControllers(
  [OrderController, ClientController, ReceiptController, HealthController],
  {
    // Replicas share SIGNING_KEY. A process without it makes links that no other takes.
    signingKeys: [process.env.SIGNING_KEY ?? randomBytes(32)],
    forwardedPrefix: true,
    trustProxy: 1,
    openapi: { servers: [{ url: '/' }], security: [] },
  },
);

export default app;

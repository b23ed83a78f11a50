// What every server does: GET /users/{id} asks a service for a user, and POST /orders passes two async middleware.

export class Users {
  find(id) {
    return { id, name: `User ${id}`, active: true };
  }
}

export const summary = (order, first, second) => ({ items: order.items.length, first, second });

/** What tsc would emit for these decorators. */
export function decorate(type, member, decorators, types) {
  const all = [...decorators, Reflect.metadata('design:paramtypes', types)];
  if (member) Reflect.decorate(all, type.prototype, member, Object.getOwnPropertyDescriptor(type.prototype, member));
  else Reflect.decorate(all, type);
}

export const parameter = (index, decorator) => (target, member) => void decorator(target, member, index);

export function ready(port) {
  process.on('message', () => {
    const { user, system } = process.cpuUsage();
    process.send({ seconds: (user + system) / 1e6, rss: process.memoryUsage.rss() });
  });
  process.on('disconnect', () => process.exit()).send({ port });
}

import type { DependencyContainer } from 'tsyringe';

export type ResolveCall = (token: unknown, resolve: () => unknown) => unknown;

/**
 * A container that passes everything on to another, which may change. It shows what a factory resolves.
 * @param onResolve runs in the place of `resolve` and `resolveAll`
 */
export function createContainerView(current: () => DependencyContainer, onResolve: ResolveCall): DependencyContainer {
  return new Proxy({} as DependencyContainer, {
    get(_, key) {
      const member: unknown = Reflect.get(current(), key);
      if (typeof member !== 'function') return member;
      return (...args: unknown[]): unknown => {
        const container = current();
        const call = (): unknown => Reflect.apply(Reflect.get(container, key) as () => unknown, container, args);
        return key === 'resolve' || key === 'resolveAll' ? onResolve(args[0], call) : call();
      };
    },
  });
}

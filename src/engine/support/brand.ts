/**
 * Makes `instanceof` true for instances of the same class in another installed copy of routemark. pnpm installs two
 * when the peers of workspace packages differ. A subclass keeps the ordinary meaning unless it is shared too.
 */
export function shareAcrossCopies(type: abstract new (...args: never[]) => object, name: string): void {
  const brand = Symbol.for(`routemark.${name}`);
  Object.defineProperty(type.prototype, brand, { value: true });
  Object.defineProperty(type, Symbol.hasInstance, {
    value(this: unknown, value: unknown): boolean {
      if (this !== type) return Function.prototype[Symbol.hasInstance].call(this, value);
      return typeof value === 'object' && value !== null && brand in value;
    },
  });
}

/** Whether a value is that shared class itself, of any copy. */
export function isSharedClass(value: unknown, name: string): boolean {
  return typeof value === 'function' && Object.hasOwn(value.prototype ?? {}, Symbol.for(`routemark.${name}`));
}

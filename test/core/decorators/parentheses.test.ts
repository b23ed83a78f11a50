import { Body, createParamDecorator, Get, Query, Returns, Use } from 'routemark';
import { thrownBy } from '../../support/serve';

class Controller {
  show() {}
}
const { prototype } = Controller;
const ON_METHOD = [prototype, 'show', Object.getOwnPropertyDescriptor(prototype, 'show')];
const ON_PARAMETER = [prototype, 'show', 0];
const ON_CONSTRUCTOR_PARAMETER = [Controller, undefined, 0];
const ON_PROPERTY = [prototype, 'user', undefined];
const STANDARD = [undefined, { kind: 'field', name: 'user', addInitializer() {} }];
const Given = createParamDecorator((_ctx, ...args: unknown[]) => args);

test.each<[string, any, unknown[]]>([
  ['@Returns', Returns, ON_METHOD],
  ['@Query', Query, ON_PARAMETER],
  ['@Query in a constructor', Query, ON_CONSTRUCTOR_PARAMETER],
  ['a decorator of your own', Given, ON_PARAMETER],
  ['a decorator of your own on a property', Given, ON_PROPERTY],
  ['a standard decorator of your own', Given, STANDARD],
])('%s without parentheses is refused', (_, decorator, args) => {
  expect(() => decorator(...args)).toThrow('stands without parentheses');
});

test.each<[string, any, unknown[]]>([
  ['@Use', Use, ON_METHOD],
  ['@Body', Body, ON_PARAMETER],
])('%s without parentheses gets a warning', (name, decorator, args) => {
  const emit = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  decorator(...args);
  expect(emit.mock.calls.map(([message]) => message)).toEqual([expect.stringContaining(`${name} without parentheses`)]);
  emit.mockRestore();
});

test.each([[[{}, 'name']], [[Controller, 'id', 1]], [['role', { kind: 'admin' }]], [[Object.create(null), 'name']]])(
  'the arguments %p are not taken for a missing call',
  (args) => expect(Given(...args)).toBeInstanceOf(Function),
);

test("the fault points into the user's file, not into reflect-metadata", () => {
  const { message } = thrownBy(() => Reflect.decorate([Get as any], prototype, 'show', ON_METHOD[2] as any));
  expect(message).toContain('parentheses.test.ts');
});

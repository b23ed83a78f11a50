import { Body, Get, Header, html, Post, QueryParam } from 'routemark';
import { faultOf, thrownBy } from '../../support/serve';

class Filter {
  text = '';
}

test.each([
  ['a separator on one value', QueryParam('a', { type: Number, separator: ',' }), Number, 'is no list'],
  ['a header as a list', Header('a', { type: [Number] }), Array, 'cannot be a list'],
  ['a query value as a class', QueryParam('a'), Filter, 'cannot be converted to Filter'],
  ['a partial body of text', Body({ partial: true }), String, '"partial" and "groups" for a class'],
  ["a body's key as Nest names it", Body('email' as any), String, "{ key: 'email' }"],
  ['a body as a number', Body(), Number, 'cannot be read as Number'],
])('%s is refused at start', async (_name, decorator, type, message) => {
  class Controller {
    @Get('/') @Post('/') show() {}
  }
  Reflect.defineMetadata('design:paramtypes', [type], Controller.prototype, 'show');
  decorator(Controller.prototype, 'show', 0);
  expect((await faultOf({ controllers: Controller })).message).toContain(message);
});

test('html refuses a string, which it could not escape', () => {
  expect(thrownBy(() => html('<b>' as any)).message).toContain('html');
});

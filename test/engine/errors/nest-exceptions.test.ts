import { BadRequestException, ConflictException, HttpException, ServiceUnavailableException } from '@nestjs/common';
import { serve } from '../../support/serve';

class X extends HttpException {}
const ofAnApiClient = Object.assign(new Error('Secret'), {
  status: 404,
  getStatus: () => 404,
  getResponse: () => 'Secret',
});

test.each([
  ['a text', new ConflictException('Taken'), 409, 'Taken'],
  ['a list', new BadRequestException(['No name', 'No age']), 400, 'No name; No age'],
  ['a subclass without a message', new X({ reason: 1 }, 403), 403, 'Forbidden'],
  ['a 5xx', new ServiceUnavailableException('Secret'), 500, 'Internal Server Error'],
  ['a lookalike', ofAnApiClient, 500, 'Internal Server Error'],
])("an exception of Nest's: %s", async (_, error, status, message) => {
  const { ask, logs } = await serve({}, ({ router }) => router.get('/', () => Promise.reject(error)));
  expect(await ask('/')).toMatchObject({ status, json: { message } });
  expect(logs.error).toEqual(status === 500 ? [error] : []);
});

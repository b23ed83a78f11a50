import { IsNumber } from 'class-validator';
import { Body, Post } from 'routemark';
import { serve } from '../../support/serve';

test('a number whose decimal places class-validator cannot count is refused, and is no 500', async () => {
  class Payment {
    @IsNumber({ maxDecimalPlaces: 2 }) amount!: number;
  }
  class Payments {
    @Post('/') create(@Body() payment: Payment) {
      return payment;
    }
  }
  const { ask, logs } = await serve({ controllers: Payments });
  const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{"amount":1e-7}' };
  // Often enough for a function to be generated.
  for (let round = 0; round < 5; round++) {
    const { status, json } = await ask('/', init);
    expect([status, JSON.stringify(json)]).toEqual([422, expect.stringContaining('amount must be a number')]);
  }
  expect(logs.error).toEqual([]);
});

import { IsNumber } from 'class-validator';
import { Get, QueryParam } from 'routemark';
import { z } from 'zod';
import { inbox } from '../../support/inbox';
import { serve } from '../../support/serve';

test('a number may start with its point, as a number input sends it', async () => {
  class Offer {
    @IsNumber() price!: number;
  }
  const { form } = await inbox(Offer);
  const answers = [await form('price=.5'), await form('price=-.5'), await form('price=.')];
  expect(answers.map(({ value, status }) => value?.price ?? status)).toEqual([0.5, -0.5, 422]);
});

test('the schema of a @QueryParam decides whether numbers are keys or indexes', async () => {
  class Cart {
    @Get('/') show(
      @QueryParam('qty', { schema: z.record(z.string(), z.string()) }) qty: object,
      @QueryParam('ids', { schema: z.array(z.string()) }) ids: string[],
    ) {
      return { qty, ids };
    }
  }
  const { json } = await serve({ controllers: Cart });
  expect(await json('/?qty[41]=2&qty[7]=1&ids[41]=a')).toEqual({ qty: { 41: '2', 7: '1' }, ids: ['a'] });
});

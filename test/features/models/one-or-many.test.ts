import { Type } from 'class-transformer';
import * as cv from 'class-validator';
import { inbox } from '../../support/inbox';

test('the start names each nested object that takes a list too, and the rules that it names mend that', async () => {
  class Venue {
    @cv.IsString() town!: string;
  }
  class Gig {
    @cv.IsOptional() @cv.ValidateNested() @Type(() => Venue) unsaid?: Venue | string;
    @cv.IsOptional() @cv.IsObject() @cv.ValidateNested() @Type(() => Venue) one?: Venue | string;
    @cv.IsOptional() @cv.IsArray() @cv.ValidateNested() @Type(() => Venue) many?: Venue[] | string;
    @cv.IsOptional() @cv.ValidateNested({ each: true }) @Type(() => Venue) each?: Venue[] | string;
    @cv.IsOptional() @cv.ValidateNested() @Type(() => Venue) recorded?: Venue;
  }
  const { json, logs } = await inbox(Gig);
  expect(logs.warn).toEqual([expect.stringMatching(/Gig.unsaid takes both[^]*@IsObject\(\)[^]*@IsArray\(\)/)]);
  const bodies = [{ unsaid: [] }, { one: [] }, { many: { town: 'Ely' } }];
  const statuses: number[] = [];
  for (const body of bodies) statuses.push((await json(body)).status);
  expect(statuses).toEqual([204, 400, 400]);
});

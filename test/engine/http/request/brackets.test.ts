import { Type } from 'class-transformer';
import { IsObject } from 'class-validator';
import { Query } from 'routemark';
import * as v from 'valibot';
import { z } from 'zod';
import { inbox } from '../../../support/inbox';

class AnyData {
  @Type(() => Object) qty!: Record<string, string>;
}
class Checked {
  @IsObject() qty!: Record<string, string>;
}
class Listed {
  @Type(() => String) qty!: string[];
}
const holding = (qty: z.ZodType) => z.object({ qty });
const list = z.array(z.string());
const record = z.record(z.string(), z.string());
const IDS = 'qty[1097]=a&qty[41]=b';
const GAPS = 'qty[7]=a&qty[3]=b';
const COUNTED = 'qty[1]=a&qty[0]=b';
const many = [...Array(25).keys()].map(String);

test.each<[string, unknown, string, unknown]>([
  ['unchecked data keeps ids', AnyData, IDS, { 1097: 'a', 41: 'b' }],
  ['unchecked data keeps small ids', AnyData, GAPS, { 7: 'a', 3: 'b' }],
  ['unchecked data that counts from 0 is a list', AnyData, COUNTED, ['b', 'a']],
  ['@IsObject is never a list', Checked, COUNTED, { 1: 'a', 0: 'b' }],
  ['a list closes any gap', Listed, 'qty[97]=a&qty[41]=b', ['b', 'a']],
  ["a schema's list closes any gap", holding(list), 'qty[97]=a&qty[41]=b', ['b', 'a']],
  ['a record', holding(record), COUNTED, { 1: 'a', 0: 'b' }],
  ['an object with numbers for keys', holding(z.object({ 0: z.string() })), COUNTED, { 0: 'b' }],
  ['a tuple', v.object({ qty: v.tuple([v.string(), v.string()]) }), COUNTED, ['b', 'a']],
  ['a union, for ids', holding(z.union([list, record])), IDS, { 1097: 'a', 41: 'b' }],
  ['a union, for indexes', holding(z.union([record, list])), COUNTED, ['b', 'a']],
  ['no type, and a long list', holding(z.unknown()), many.map((each) => `qty[${each}]=${each}`).join('&'), many],
  ['a transform that throws on a list', holding(z.preprocess(refuseList, record)), 'qty[41]=a', { 41: 'a' }],
])('numbers in brackets: %s', async (_, type, text, expected) => {
  expect((await (await inbox(type, {}, Query)).query(text)).value.qty).toEqual(expected);
  const keyed = await inbox(type, { key: 'cart' });
  expect((await keyed.form(text.replaceAll('qty', 'cart[qty]'))).value.qty).toEqual(expected);
});

function refuseList(value: unknown): unknown {
  if (Array.isArray(value)) throw new TypeError('a list');
  return value;
}

test.each([Listed, holding(list)])('a declared list still refuses a high index (%#)', async (type) => {
  const answer = await (await inbox(type, {}, Query)).query(IDS);
  expect(answer).toMatchObject({ status: 400, message: expect.stringContaining('index of 1000') });
});

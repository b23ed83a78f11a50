import { Expose, Transform, Type } from 'class-transformer';
import { ArrayMinSize, IsEmail, IsInt, IsOptional, IsString, Min, ValidateNested } from 'class-validator';
import { Body, Patch, Post } from 'routemark';
import * as v from 'valibot';
import { z } from 'zod';
import { serve } from '../../support/serve';

class Line {
  @IsString() sku!: string;
  @IsInt() @Min(1) count!: number;
}
class Order {
  @IsEmail() email!: string;
  @ValidateNested({ each: true }) @ArrayMinSize(1) @Type(() => Line) lines!: Line[];
  @IsOptional() @Type(() => Object) notes?: object;
}
class Profile {
  @IsOptional() @IsString() name?: string;
  @IsOptional() @IsInt() age?: number;
  @Expose({ name: 'is_public' }) isPublic?: boolean;
  @Transform(({ value }) => String(value).trim()) bio?: string;
  @Type(() => Date) born?: Date;
}
class Bodies {
  @Post('/order') order(@Body() order: Order) {
    return { order, classes: [order instanceof Order, order.lines[0] instanceof Line] };
  }
  @Post('/lines') lines(@Body([Line]) lines: Line[]) {
    return lines;
  }
  @Patch('/profile') profile(@Body(Profile) profile: Profile) {
    return { keys: Object.keys(profile), ...profile, year: profile.born?.getUTCFullYear() };
  }
  @Post('/zod') zod(@Body(z.object({ tags: z.array(z.string()) })) body: unknown) {
    return body;
  }
  @Post('/valibot') valibot(@Body(v.object({ tags: v.array(v.string()) })) body: unknown) {
    return body;
  }
  @Post('/optional') optional(@Body(Profile, { optional: true }) body?: Profile) {
    return { absent: body === undefined };
  }
}
const served = serve({ controllers: [Bodies] });
const post = async (path: string, json: unknown, method = 'POST') => (await served).json(path, { method, json });
const order = { email: 'a@example.com', lines: [{ sku: 'x', count: 1 }] };

test('builds classes, and drops undeclared keys at every depth', async () => {
  const sent = { ...order, role: 'admin', lines: [{ sku: 'x', count: 1, price: 0 }], notes: { any: { thing: 1 } } };
  expect(await post('/order', sent)).toEqual({ order: { ...order, notes: sent.notes }, classes: [true, true] });
});

test('an invalid body is a 422 with paths', async () => {
  const { code, issues } = await post('/order', { email: 'no', lines: [{ sku: 'x', count: 0 }] });
  expect([code, issues.map(({ path }: any) => path)]).toEqual([422, ['email', 'lines.0.count']]);
});

test.each([
  ['/order', [{}], 400],
  ['/order', null, 400],
  ['/order', 'text', 400],
  ['/order', { ...order, lines: [{}] }, 422],
  ['/order', { ...order, lines: [[]] }, 400],
  ['/order', { ...order, lines: { sku: 'x', count: 1 } }, 400],
  ['/order', { ...order, email: { $ne: '' } }, 422],
  ['/order', { ...order, lines: [{ sku: 'x', count: '1' }] }, 422],
  ['/lines', [{}], 422],
  ['/lines', {}, 400],
])('%s refuses %j with %d', async (path, body, code) => {
  expect(await post(path, body)).toMatchObject({ code });
});

test('a PATCH leaves unsent fields absent', async () => {
  expect(await post('/profile', { age: 3 }, 'PATCH')).toEqual({ keys: ['age'], age: 3 });
});

test("class-transformer's decorators hold", async () => {
  const sent = { is_public: false, bio: ' hi ', born: '2001-02-03' };
  expect(await post('/profile', sent, 'PATCH')).toMatchObject({ isPublic: false, bio: 'hi', year: 2001 });
});

test("a form's text is converted", async () => {
  const headers = { 'content-type': 'application/x-www-form-urlencoded' };
  const { json } = await served;
  const patch = (body: string) => json('/profile', { method: 'PATCH', headers, body });
  expect(await patch('age=3&is_public=false')).toMatchObject({ age: 3, isPublic: false });
  expect(await patch('age=old')).toMatchObject({ code: 422, issues: [{ path: 'age' }] });
});

test.each(['/zod', '/valibot'])('%s validates', async (path) => {
  expect(await post(path, { tags: ['a'], role: 'admin' })).toEqual({ tags: ['a'] });
  expect(await post(path, { tags: ['a', 1] })).toMatchObject({ code: 422, issues: [{ path: 'tags.1' }] });
});

test('an optional body may be absent', async () => {
  expect(await (await served).json('/optional', { method: 'POST' })).toEqual({ absent: true });
});

import 'reflect-metadata';
import { Exclude, Expose, Type } from 'class-transformer';
import { Router } from 'routemark';

class User {
  id = 7;
  @Exclude() passwordHash = 'secret';
}
class Admin extends User {
  @Exclude({ toPlainOnly: true }) token = 'secret';
  @Expose({ groups: ['staff'] }) note = 'secret';
}
@Exclude()
class Closed {
  @Expose() id = 7;
  other = 'secret';
}
class Team {
  id = 7;
  @Type(() => User) members = [{ id: 8, passwordHash: 'secret' }];
}
class Row {
  stored = { id: 8, passwordHash: 'secret' };
  @Exclude() passwordHash?: string;
  toJSON() {
    return this.stored;
  }
}

const router = new Router().get('user', '/users/{id}', 'Users').get('reset', '/reset/{passwordHash}', 'Users');

test.each([
  [new User(), ''],
  [new Admin(), ''],
  [new Closed(), ''],
  [new Team(), '?members[0][id]=8'],
  [{ id: 7, by: new User() }, '?by[id]=7'],
  [{ id: 7, by: new Set([new Admin()]) }, '?by[0][id]=7'],
  [{ id: 7, by: new Map([['a', new User()]]) }, '?by[a][id]=7'],
  [{ id: 7, by: new Row() }, '?by[stored][id]=8'],
])('a link has no excluded field of %p', (values, query) => {
  expect(decodeURIComponent(router.generate('user', values as never))).toBe(`/users/7${query}`);
});

test('nor does its path', () => {
  expect(() => router.generate('reset', new User() as never)).toThrow('no value for "passwordHash"');
});

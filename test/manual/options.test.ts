import { createApp } from 'routemark';
import { APP_RULES } from '../../src/core/app/options';
import { ROUTER_RULES } from '../../src/core/table/router';
import { listCode, listRows } from './pages';

const listed = listRows('docs/options.md', 'App options').map(([name]) => listCode(name!)[0]!);

test('options.md lists each option of createApp once, and no other', () => {
  expect(listed.toSorted()).toEqual(Object.keys(APP_RULES).sort());
});

test('it ends with the six that a Router takes', () => {
  expect(listed.slice(-6).sort()).toEqual(Object.keys(ROUTER_RULES).sort());
});

test('an option that it does not list is an error', async () => {
  await expect(createApp({ port: 3000 } as object)).rejects.toMatchObject({ code: 'ERR_OPTION' });
});

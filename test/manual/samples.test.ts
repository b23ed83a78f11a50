import { Router } from 'routemark';
import { project } from '../support/project';
import { recordedApp, recorder } from '../support/serve';
import { findSample, GUIDE_PAGES, listBlocks, listCode, listRows, REFERENCE_PAGES } from './pages';
import { runSample, statesResult } from './run-sample';

const SAMPLES = [...GUIDE_PAGES, ...REFERENCE_PAGES]
  .flatMap((page) => listBlocks(page, 'ts').map((code, index) => ({ page, number: index + 1, code })))
  .filter(({ code }) => statesResult(code));

// The README takes this service for granted.
class PostStore {
  find(id: number) {
    return { id, title: 'Hello' };
  }
}

test.each(SAMPLES)('sample $number of $page gives the results that it states', ({ code }) =>
  runSample(code, { PostStore }),
);

test('a bare true, false or null is a stated result', () => {
  expect(['a; // true', 'a; // false', 'a; // null'].filter((code) => !statesResult(code))).toEqual([]);
});

test('no sample of the guide gives a warning', async () => {
  const { logger, logs } = recorder();
  for (const { page, code } of SAMPLES) if (GUIDE_PAGES.includes(page)) await runSample(code, {}, logger);
  expect([logs.warn, logs.error]).toEqual([[], []]);
});

test("a loader can take the guide's Caller, once the guard has filled it in", () =>
  runSample(`${findSample('docs/guide/services.md', 'class SignedIn')}
    import { ConstructorParam } from 'routemark';

    @injectable()
    class Notes {
      constructor(private caller: Caller) {}
      find(id: number) {
        return id === 1 ? { owner: this.caller.name } : null;
      }
    }

    @Use(SignedIn)
    export class NoteController {
      constructor(@ConstructorParam('id', { load: [Notes, 'find'] }) private note: object) {}
      // GET /notes/2 answers 403
      // GET /notes/1 with x-api-key: k3y answers { owner: 'Ada' }
      @Get('/notes/{id::int}') show() {
        return this.note;
      }
    }`));

test.each([
  "router.isValid('/b'); // true",
  "router.generate('b'); // throws a MatchError",
  "router.get('/b', handler); // takes /a",
  "router.get('/b', handler); // takes /b, but not /b/",
  "router.get('/b', handler); // /b",
  '// GET /a answers 404',
  "// GET /a answers { id: '7' }",
  '// GET /b answers',
  '// GET /a gives a 200',
])('a wrong or unreadable result fails: %s', async (line) => {
  const route = "router.get('/a', handler);";
  await runSample(`${route} // takes /a\n// GET /a answers {}`);
  await expect(runSample(`${route}\n${line}`)).rejects.toHaveProperty('matcherResult');
});

test('the error reply in http.md is that of the sample above it', async () => {
  const app = await runSample(listBlocks('docs/http.md', 'ts').find((code) => code.includes('No such post'))!);
  const shown = JSON.parse(listBlocks('docs/http.md', 'json')[0]!);
  const response = await app.fetch(new Request(`http://localhost${shown.path}`));
  expect(await response.json()).toEqual({ ...shown, timestamp: expect.stringMatching(/^[\d-]+T[\d:.]+Z$/) });
});

test('the warning in warnings.md is real, but for its place', async () => {
  const source = `import { Get } from 'routemark';
    export class UserController { @Get('/{userId}', { requirements: { userid: '[0-9]+' } }) show() {} }`;
  const { logs } = await recordedApp({ controllers: project({ 'user-controller.ts': source }), load: require });
  const dropPlace = (text: string) => text.replace(/\S*user-controller\.ts:\d+/, 'a place').trim();
  expect(logs.warn.map(dropPlace)).toEqual(listBlocks('docs/warnings.md', 'text').map(dropPlace));
});

test.each(listRows('docs/links.md', 'The query'))('%s is written as %s', (values, query) => {
  const url = new Router().get('a', '/', () => {}).generate('a', new Function(`return ${listCode(values)[0]}`)());
  expect(decodeURIComponent(url)).toBe(`/?${listCode(query!)[0]}`);
});

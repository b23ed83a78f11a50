// A class that is read often gets generated functions. They are held to the loops that read its first body.
import { IsEmail, IsInt, MinLength, registerDecorator } from 'class-validator';
import fc from 'fast-check';
import { ClassReader } from '../../../src/features/models/reader/class-reader';
import { ROOT, startNode } from '../../support/child';
import {
  askedGroups,
  buildClasses,
  choices,
  classSpecs,
  forgetRules,
  makeJson,
  RUNS,
  TIMEOUT,
} from '../../support/classes';
import { inbox } from '../../support/inbox';

const OFTEN = 8;

async function outcomeOf(reader: ClassReader, data: unknown, isText: boolean) {
  try {
    return {
      value: await reader.read(
        JSON.parse(JSON.stringify(data)),
        { subject: 'body', isText },
        ({ instance }) => instance,
      ),
    };
  } catch (error: any) {
    return { message: error.message, issues: error.issues };
  }
}

test(
  'a reader that has been used gives what a new one gives',
  async () => {
    const seen = { taken: 0, refused: 0 };
    const property = fc.asyncProperty(classSpecs, askedGroups, choices, async (specs, groups, pick) => {
      forgetRules();
      const built = buildClasses(specs);
      const used = new ClassReader(built.type, { groups });
      for (let count = 0; count < OFTEN; count++) {
        const data = makeJson(built, pick, pick([false, true]));
        const isText = pick([false, false, true]);
        const expected = await outcomeOf(new ClassReader(built.type, { groups }), data, isText);
        expect(await outcomeOf(used, data, isText)).toStrictEqual(expected);
        seen['value' in expected ? 'taken' : 'refused']++;
      }
    });
    await fc.assert(property, RUNS);
    expect(Math.min(seen.taken, seen.refused)).toBeGreaterThan(100);
  },
  TIMEOUT,
);

async function sendOften(type: unknown, body: unknown) {
  const { json } = await inbox(type);
  const replies = [];
  for (let count = 0; count < OFTEN; count++) replies.push(await json(body));
  expect(replies).toEqual(Array(OFTEN).fill(replies[0]));
  return replies[0]!;
}

test('a rule that waits or counts runs once for each body', async () => {
  let calls = 0;
  class Counted {
    name!: string;
  }
  const validator = { validate: async () => ++calls < 0 };
  registerDecorator({ target: Counted, propertyName: 'name', validator });
  expect([(await sendOften(Counted, { name: 'a' })).paths, calls]).toEqual([['name'], OFTEN]);
});

test('a setter or a rule that throws is a refusal each time', async () => {
  class Touchy {
    @IsEmail() email!: string;
    @IsInt() set count(_value: number) {
      throw new Error('No');
    }
  }
  expect((await sendOften(Touchy, { email: '\ud800@example.com', count: 1 })).paths).toEqual(['count', 'email']);
});

test('a name that looks like code stays a name', async () => {
  const name = '"]; throw 1; //\\\n${a}`';
  class Odd {}
  Reflect.defineMetadata('design:type', String, Odd.prototype, name);
  MinLength(2)(Odd.prototype, name);
  expect((await sendOften(Odd, { [name]: 'ab' })).value[name]).toBe('ab');
  expect((await sendOften(Odd, { [name]: 'a' })).paths).toEqual([name]);
});

test('without code generation, the loops go on', async () => {
  const script = `const { Body, Post, discoverControllers } = require('./dist');
    class Note { count = 0 }
    require('class-validator').Min(2)(Note.prototype, 'count');
    class Notes { add(note) { return note } }
    Body(Note)(Notes.prototype, 'add', 0);
    Post('/')(Notes.prototype, 'add', { value() {} });
    discoverControllers(Notes).then(async (app) => {
      for (const count of [1, 2, 1, 2, 1, 2]) {
        const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify({ count }) };
        console.log((await app.fetch(new Request('http://localhost/', init))).status);
      }
    });`;
  const { stdout } = await startNode(['--disallow-code-generation-from-strings', '-e', script], ROOT).exited;
  expect(stdout).toBe('422\n200\n'.repeat(3));
});

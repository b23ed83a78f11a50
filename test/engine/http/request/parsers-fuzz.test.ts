// Holds multipart and brackets to busboy, undici and qs. docs/parsers.md lists what is left out here, and why.
// FUZZ_SECONDS and FUZZ_SEED make a longer run.
import busboy from 'busboy';
import { Type } from 'class-transformer';
import { IsArray, IsObject } from 'class-validator';
import fc from 'fast-check';
import qs from 'qs';
import { createApp, Query } from 'routemark';
import * as v from 'valibot';
import { z } from 'zod';
import { inbox } from '../../../support/inbox';
import { runs } from '../../../support/router';

jest.setTimeout(60_000 + 1000 * Number(process.env.FUZZ_SECONDS ?? 0));

async function holds<T>(input: fc.Arbitrary<T>, count: number, check: (value: T) => Promise<void>): Promise<void> {
  let inputs = 0;
  await fc.assert(
    fc.asyncProperty(input, (value) => (inputs++, check(value))),
    runs(count),
  );
  if (process.env.FUZZ_SECONDS) console.log(`${expect.getState().currentTestName}: ${inputs} inputs`);
}

const soup = (pieces: string[], minLength = 0, maxLength = 5) =>
  fc.array(fc.constantFrom(...pieces), { minLength, maxLength }).map((all) => all.join(''));

describe('multipart', () => {
  /** A name with its text, or with a file's name, type and bytes. */
  type Entry = [name: string, ...content: string[]];
  const byName = (entries: Entry[]) => [...entries].sort(([a], [b]) => Number(a > b) - Number(a < b));
  const toEntry = async ([name, value]: [string, any]): Promise<Entry> =>
    typeof value === 'string'
      ? [name, value]
      : [name, value.name, value.type, Buffer.from(await value.arrayBuffer()).toString('hex')];

  const opened = createApp().then((app) => {
    app.router.post('/whole', async (ctx) => {
      const fields = Object.entries((await ctx.body<object>()) ?? {});
      return Promise.all(fields.flatMap(([name, sent]) => [sent].flat().map((value) => toEntry([name, value]))));
    });
    app.router.post('/parts', async (ctx) => {
      const entries: Entry[] = [];
      for await (const { name, value, filename, type, stream } of ctx.parts()) {
        entries.push(
          stream ? [name, filename, type, Buffer.concat(await stream.toArray()).toString('hex')] : [name, value],
        );
      }
      return entries;
    });
    return app;
  });

  async function ours(path: string, type: string, chunks: Buffer[]): Promise<Entry[] | number> {
    const body = new ReadableStream({
      start(controller) {
        for (const chunk of chunks) controller.enqueue(chunk);
        controller.close();
      },
    });
    const init = { method: 'POST', headers: { 'content-type': type }, body, duplex: 'half' } as RequestInit;
    const response = await (await opened).fetch(new Request(`http://localhost${path}`, init));
    return response.ok ? byName((await response.json()) as Entry[]) : response.status;
  }

  /** Whole, byte by byte, and cut in two at each of the places. */
  async function expectAtSplits(type: string, body: Buffer, places: number[], expected: Entry[] | number) {
    expect(await ours('/whole', type, [body])).toEqual(expected);
    const bytes = [...body].map((byte) => Buffer.of(byte));
    for (const chunks of [bytes, ...places.map((at) => [body.subarray(0, at), body.subarray(at)])]) {
      expect(await ours('/parts', type, chunks)).toEqual(expected);
    }
  }

  async function undici(type: string, body: Buffer): Promise<Entry[]> {
    const form = await new Response(body, { headers: { 'content-type': type } }).formData();
    return byName(await Promise.all([...form].map(toEntry)));
  }

  function viaBusboy(type: string, body: Buffer): Promise<Entry[]> {
    const entries: (Entry | Promise<Entry>)[] = [];
    return new Promise((resolve, reject) => {
      busboy({ headers: { 'content-type': type }, defParamCharset: 'utf8' })
        .on('field', (name, value) => entries.push([name, value]))
        .on('file', (name, stream, { filename, mimeType }) =>
          entries.push(stream.toArray().then((all) => [name, filename, mimeType, Buffer.concat(all).toString('hex')])),
        )
        .on('error', reject)
        .on('close', () => resolve(Promise.all(entries).then(byName)))
        .end(body);
    });
  }

  const TYPE = 'multipart/form-data; boundary=Bound';
  const LETTERS = ['a', 'é', '😀', ' ', ';', '=', "'", '[]', '%', '*', ':', '; name='];
  const content = soup(['\r\n', '\r', '\n', '-', '--', '\r\n--', '\r\n--Boun', '\r\n\r\n', 'é', 'a', '"', '\0', ' ']);
  const places = fc.array(fc.nat(), { minLength: 2, maxLength: 2 });
  const within = (body: Buffer, numbers: number[]) => numbers.map((each) => each % (body.length + 1));

  test('what FormData writes is read as it was given, and as undici reads it', () => {
    const name = soup([...LETTERS, '"', '\\', '\r\n', '/', '; filename="x"'], 1);
    const filename = soup([...LETTERS, '"', '\r\n'], 1);
    const fields = fc.array(fc.tuple(name, content, fc.option(filename, { freq: 2 })), { minLength: 1, maxLength: 4 });
    return holds(fc.tuple(fields, places), 60, async ([given, numbers]) => {
      const form = new FormData();
      for (const [key, text, file] of given) {
        form.append(key, file ? new File([text], file, { type: 'image/png' }) : text.replace(/\r\n?|\n/g, '\r\n'));
      }
      const written = new Response(form);
      const type = written.headers.get('content-type')!;
      const body = Buffer.from(await written.arrayBuffer());
      const expected = byName(await Promise.all([...form].map(toEntry)));
      expect(await undici(type, body)).toEqual(expected);
      await expectAtSplits(type, body, within(body, numbers), expected);
    });
  });

  const quoted = soup([...LETTERS, 'a\\"b'], 1).map((text) => `"${text}"`);
  const parameter = fc.oneof(quoted, fc.constantFrom('a', 'b.txt'));
  const part = fc
    .record({
      opening: fc.constantFrom(
        'Content-Disposition: form-data; ',
        'content-disposition:form-data;',
        'CONTENT-DISPOSITION: Form-Data;\r\n ',
      ),
      name: parameter,
      filename: fc.option(fc.oneof(parameter, fc.constantFrom('"C:\\up\\a.txt"', '"../a"')), { freq: 2 }),
      other: fc.constantFrom(
        '',
        '\r\nX-Note: name="b"',
        '\r\nContent-Type: text/csv',
        '\r\ncontent-type: Text/Plain; charset=UTF-8',
      ),
      text: content,
    })
    .map(({ opening, name, filename, other, text }) => {
      return `--Bound\r\n${opening}name=${name}${filename ? `; filename=${filename}` : ''}${other}\r\n\r\n${text}\r\n`;
    });
  const handWritten = fc
    .tuple(
      fc.constantFrom('', '\r\n', 'hello\r\n'),
      fc.array(part, { minLength: 1, maxLength: 3 }),
      soup(['\r\n', 'bye']),
    )
    .map(([preamble, parts, epilogue]) => Buffer.from(`${preamble}${parts.join('')}--Bound--${epilogue}`));

  test('what other clients write is read as busboy reads it', () =>
    holds(fc.tuple(handWritten, places), 60, async ([body, numbers]) =>
      expectAtSplits(TYPE, body, within(body, numbers), await viaBusboy(TYPE, body)),
    ));

  test('every split into two chunks gives the same', () =>
    holds(handWritten, 2, async (body) => expectAtSplits(TYPE, body, [...body.keys()], await viaBusboy(TYPE, body))));

  test('a damaged body is read the same way whole and streamed, or refused both ways', () => {
    const patch = soup(['\r\n', '\r', '\n', '--', '--Bound', '\r\n--Bound', ' ', '"', '\\', ';', '\xff'], 0, 2);
    return holds(
      fc.tuple(handWritten, fc.nat(), fc.nat(4), patch, places),
      100,
      async ([sound, place, cut, text, numbers]) => {
        const at = place % sound.length;
        const body = Buffer.concat([sound.subarray(0, at), Buffer.from(text, 'latin1'), sound.subarray(at + cut)]);
        const whole = await ours('/whole', TYPE, [body]);
        if (typeof whole === 'number') {
          // With two faults in one body, the two ways may meet a different one first.
          for (const status of [whole, await ours('/parts', TYPE, [body])]) expect([400, 415]).toContain(status);
          return;
        }
        // A File blanks a type that is not ASCII.
        fc.pre(whole.every(([, , type]) => type !== ''));
        await expectAtSplits(TYPE, body, within(body, numbers), whole);
      },
    );
  });
});

describe('brackets', () => {
  const text = fc.string({ unit: 'grapheme', minLength: 1, maxLength: 2 });
  const id = fc.oneof(fc.nat(2), fc.nat(50), fc.nat(100_000)).map(String);
  const word = fc.constantFrom('a', 'b', 'é', 'a b', '01', '-1', '1.5');
  const listOf = <T>(item: fc.Arbitrary<T>) => fc.array(item, { minLength: 1, maxLength: 3 });
  const recordOf = <T>(item: fc.Arbitrary<T>, key = fc.oneof(id, id, word)) =>
    fc.dictionary(key, item, { minKeys: 1, maxKeys: 3, noNullPrototype: true });
  const plain = (value: unknown): unknown =>
    JSON.parse(JSON.stringify(value ?? null, (_, each) => (each instanceof Map ? Object.fromEntries(each) : each)));

  test('a schema gets back what qs wrote, whatever lists and records it declares', () => {
    type Declared = { zod: z.ZodType; valibot: v.GenericSchema; values: fc.Arbitrary<unknown> };
    const declare = (inner: Declared, kind: string): Declared => {
      const { zod, valibot, values } = inner;
      if (kind === 'list') return { zod: z.array(zod), valibot: v.array(valibot), values: listOf(values) };
      if (kind === 'record') {
        return { zod: z.record(z.string(), zod), valibot: v.record(v.string(), valibot), values: recordOf(values) };
      }
      return { zod: z.object({ k: zod }), valibot: v.object({ k: valibot }), values: values.map((k) => ({ k })) };
    };
    const leaf: Declared = { zod: z.string(), valibot: v.string(), values: text };
    const apps = new Map<string, ReturnType<typeof inbox>>();
    const kinds = fc.array(fc.constantFrom('list', 'record', 'object'), { minLength: 1, maxLength: 3 });
    const input = fc.tuple(kinds, fc.constantFrom('zod', 'valibot', 'async')).chain(([nesting, library]) => {
      const { zod, valibot, values } = [...nesting, 'object'].reduce(declare, leaf);
      const schema = library === 'valibot' ? valibot : library === 'zod' ? zod : zod.refine(async () => true);
      return values.map((value) => ({ key: `${library} ${nesting.join()}`, open: () => inbox(schema), value }));
    });
    return holds(input, 80, async ({ key, open, value }) => {
      if (!apps.has(key)) apps.set(key, open());
      expect((await (await apps.get(key)!).form(qs.stringify(value))).value).toEqual(value);
    });
  });

  test('a class gets back what qs wrote, also under a key', () => {
    class Line {
      @Type(() => String) qty!: Map<string, string>;
      @IsObject() notes!: Record<string, string>;
      @IsArray() @Type(() => String) tags!: string[];
    }
    class Order {
      @Type(() => Line) first!: Line;
      @Type(() => Line) lines!: Line[];
      @Type(() => Line) byId!: Map<string, Line>;
    }
    const line = fc.record({ qty: recordOf(text), notes: recordOf(text), tags: listOf(text) });
    const [bare, keyed] = [inbox(Order), inbox(Order, { key: 'order' })];
    return holds(fc.record({ first: line, lines: listOf(line), byId: recordOf(line) }), 60, async (order) => {
      expect(plain((await (await bare).form(qs.stringify(order))).value)).toEqual(plain(order));
      expect(plain((await (await keyed).form(qs.stringify({ order }))).value)).toEqual(plain(order));
    });
  });

  test('where no type is declared, names are read as qs reads them', () => {
    const opened = inbox(z.object({ a: z.unknown() }), {}, Query);
    const keys = fc.oneof(fc.nat(19).map(String), id, word);
    const paths = fc.integer({ min: 1, max: 4 }).chain((depth) =>
      fc.uniqueArray(fc.array(keys, { minLength: depth, maxLength: depth }), {
        minLength: 1,
        maxLength: 6,
        selector: String,
      }),
    );
    return holds(fc.tuple(paths, fc.constantFrom('', '[]')), 200, async ([all, ending]) => {
      const query = all
        .map((path, index) => `${encodeURIComponent(`a[${path.join('][')}]${ending}`)}=v${index}`)
        .join('&');
      expect((await (await opened).query(query)).value).toEqual(qs.parse(query));
    });
  });
});

import { generateFunction } from '../../../engine/support/generate-function';

/** Makes `params` from a path and each value's start and end. `nameList` is the index of a list of names. */
export type ParamsReader = (
  nameList: number,
  count: number,
  path: string,
  offsets: Int32Array,
) => Record<string, string>;

// V8 does not optimise a function beyond 60 KB of bytecode, which is some 1,500 names.
const MAX_NAMES = 1200;

/**
 * An object literal has its shape at once, where adding names one by one looks each up. One function holds all the
 * literals, so that it gets hot: with one for each list, a lookup in GitHub's table takes a quarter longer.
 */
export function createParamsReader(nameLists: readonly (readonly string[])[]): ParamsReader {
  const readOneByOne: ParamsReader = (nameList, _count, path, offsets) => {
    const params: Record<string, string> = {};
    nameLists[nameList]!.forEach((name, index) => {
      params[name] = path.slice(offsets[2 * index], offsets[2 * index + 1]);
    });
    return params;
  };

  return generateFunction<ParamsReader>(writeReader(takeFitting(nameLists)), { readOneByOne }) ?? readOneByOne;
}

/** The first lists, as many as one function can hold. */
function takeFitting(nameLists: readonly (readonly string[])[]): (readonly string[])[] {
  const fitting: (readonly string[])[] = [];
  let size = 0;
  for (const names of nameLists) {
    // The list's own `case` costs about as much as a name.
    size += names.length + 1;
    if (size > MAX_NAMES) break;
    fitting.push(names);
  }
  return fitting;
}

/** The source of a reader with a `case` for each list. It leaves any other list to `readOneByOne`. */
function writeReader(nameLists: readonly (readonly string[])[]): string {
  const values = Array.from(
    { length: Math.max(0, ...nameLists.map((names) => names.length)) },
    (_, index) =>
      `const v${index} = count > ${index} ? path.slice(offsets[${2 * index}], offsets[${2 * index + 1}]) : '';`,
  );
  const cases = nameLists.map((names, nameList) => {
    const properties = names.map((name, index) => `${JSON.stringify(name)}: v${index}`);
    return `case ${nameList}: return { ${properties.join()} };`;
  });
  return `(nameList, count, path, offsets) => {
    ${values.join('\n')}
    switch (nameList) { ${cases.join('\n')} }
    return readOneByOne(nameList, count, path, offsets);
  }`;
}

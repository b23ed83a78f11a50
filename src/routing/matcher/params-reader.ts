/** Makes `params` from a path and each value's start and end. `shape` is the index of a list of names. */
export type ParamsReader = (shape: number, count: number, path: string, offsets: Int32Array) => Record<string, string>;

// V8 does not optimise a function beyond 60 KB of bytecode, which is some 1,500 names.
const MAX_NAMES = 1200;

/**
 * An object literal has its shape at once, where adding names one by one looks each up. One function holds all the
 * literals, so that it gets hot: with one for each list, a lookup in GitHub's table takes a quarter longer.
 */
export function paramsReader(shapes: readonly (readonly string[])[]): ParamsReader {
  const loop: ParamsReader = (shape, _count, path, offsets) => {
    const params: Record<string, string> = {};
    shapes[shape]!.forEach((name, index) => (params[name] = path.slice(offsets[2 * index], offsets[2 * index + 1])));
    return params;
  };

  let total = 0;
  const fitting = shapes.filter((names) => (total += names.length + 1) <= MAX_NAMES);
  const values = Array.from(
    { length: Math.max(0, ...fitting.map((names) => names.length)) },
    (_, index) =>
      `const v${index} = count > ${index} ? path.slice(offsets[${2 * index}], offsets[${2 * index + 1}]) : '';`,
  );
  const cases = fitting.map(
    (names, shape) =>
      `case ${shape}: return { ${names.map((name, index) => `${JSON.stringify(name)}: v${index}`).join()} };`,
  );
  const body = `${values.join('\n')} switch (shape) { ${cases.join('\n')} } return loop(shape, count, path, offsets);`;
  try {
    return new Function('loop', `return (shape, count, path, offsets) => { ${body} };`)(loop) as ParamsReader;
  } catch (error) {
    // --disallow-code-generation-from-strings
    if ((error as Error).name === 'EvalError') return loop;
    throw error;
  }
}

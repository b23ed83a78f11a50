import { readFileSync } from 'node:fs';

/** What stands before an arrow function that is a local constant or a property, in the layout of our build. */
const BEFORE_LOCAL_FUNCTION = /^ +(?:const \w+ =|\w+:) (?=(?:async )?\([^()]*\) =>)/gm;

/**
 * One of routemark's own files, as it goes into a bundle. `keepNames` would define the name of each local function
 * anew whenever it is made, in each request too. It leaves alone a function that is the result of a condition.
 */
export function readOwnCode(file: string): string {
  return readFileSync(file, 'utf8').replace(BEFORE_LOCAL_FUNCTION, '$&0 ? 0 : ');
}

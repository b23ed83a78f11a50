import { readFileSync } from 'node:fs';
import { tryStat } from '../../../core/finder/files';
import { generateClient } from '../../client/generate';
import { EXIT_FAILURE, EXIT_SUCCESS, UsageError, type Run } from '../command';
import { complain, print, writeOrPrint } from '../output';
import { loadApp } from '../source';
import { readVersionFlag } from '../version-flag';

export const run: Run = async (source, _, flags) => {
  const file = flags.out as string | undefined;
  if (!file) throw new UsageError('--out is missing. Name the file to write, as in --out web/api.ts');
  const app = await loadApp(source);
  // git may have checked the file out with CRLF.
  const previous = tryStat(file)?.isFile() ? readFileSync(file, 'utf8').replaceAll('\r\n', '\n') : '';
  const { text, warnings } = await generateClient(app, readVersionFlag(app, flags), previous);
  warnings.forEach(complain);
  const isFresh = previous === `${text}\n`;
  if (isFresh) print(`${file} is up to date`);
  else if (flags.check) complain(`${file} is stale or missing. Run the command without --check.`);
  else writeOrPrint(text, file);
  return flags.check && !isFresh ? EXIT_FAILURE : EXIT_SUCCESS;
};

import type { App } from '../../core/app/app';
import { listVersions } from '../inspect/route';
import { UsageError } from './command';

export function readVersionFlag(app: App, flags: Readonly<Record<string, unknown>>): string | undefined {
  const version = flags['for-version'] as string | undefined;
  const known = listVersions(app);
  if (version === undefined || known.includes(version)) return version;
  const fix = known.length > 0 ? `Known versions: ${known.join(', ')}.` : 'It needs the app option "versions".';
  throw new UsageError(`--for-version cannot be "${version}". ${fix}`);
}

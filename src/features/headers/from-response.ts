import zlib from 'node:zlib';
import { Reply, type ReplyStream } from '../../engine/http/response/reply';
import { IS_WORKERD } from '../running/host';

// They describe the connection that a fetched response came over, not ours (RFC 9110, 7.6.1).
const HOP_BY_HOP = ['connection', 'keep-alive', 'proxy-connection', 'te', 'trailer', 'transfer-encoding', 'upgrade'];
const OF_ENCODED_BYTES = ['content-encoding', 'content-length', 'content-digest', 'repr-digest'];

export function fromResponse(response: Response): Reply {
  const read = (name: string): string => response.headers.get(name) ?? '';
  // fetch inflates a body but leaves the headers that describe the compressed one.
  const isInflated = response.url !== '' && wasInflated(read('content-encoding'));
  const dropped = [...HOP_BY_HOP, ...toList(read('connection')), ...(isInflated ? OF_ENCODED_BYTES : [])];
  const headers = new Headers([...response.headers].filter(([name]) => !dropped.includes(name)));
  const reply = new Reply(response.status, undefined, headers);
  reply.body = (response.body as ReplyStream | null) ?? undefined;
  return reply;
}

function toList(field: string): string[] {
  return field.toLowerCase().split(/\s*,\s*/);
}

function wasInflated(encoding: string): boolean {
  // workerd knows these in lower case only.
  if (IS_WORKERD) return encoding === 'gzip' || encoding === 'br';
  const codings = toList(encoding);
  const { bun, deno, undici = '' } = process.versions;
  if (deno) return /^(?:gzip|br)$/.test(codings.join());
  if (bun) return /^(?:(?:x-)?gzip|deflate|br|zstd)$/.test(codings.filter((coding) => coding !== 'identity').join());
  const knowsZstd = 'createZstdDecompress' in zlib && undici.localeCompare('7.11', 'en', { numeric: true }) >= 0;
  // Node inflates nothing unless it knows every coding.
  return codings.every((coding) => /^(?:(?:x-)?gzip|deflate|br)$/.test(coding) || (coding === 'zstd' && knowsZstd));
}

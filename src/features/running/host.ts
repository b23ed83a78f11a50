/** Cloudflare's runtime. Its `process.versions` is that of a Node. */
export const IS_WORKERD: boolean =
  (globalThis as { navigator?: { userAgent?: string } }).navigator?.userAgent === 'Cloudflare-Workers';

/** For a message that says what the host cannot do. Nothing on plain Node. */
export function findHostName(): string | undefined {
  if (IS_WORKERD) return 'Cloudflare Workers (workerd)';
  if (process.versions.bun) return 'Bun';
  if (process.versions.deno) return 'Deno';
  return process.env.AWS_LAMBDA_FUNCTION_NAME ? 'AWS Lambda' : undefined;
}

// Only compiled. ../invoices.test.ts makes the calls, since they need PostgreSQL and Redis.
import type { createClient as createFirst } from './api-1';
import type { createClient as createSecond } from './api-2';

export async function rightCalls(first: ReturnType<typeof createFirst>, second: ReturnType<typeof createSecond>) {
  const body = { customer: 'Ada', cents: 100 };
  const { data: invoice } = await first.POST('/invoices', { body, params: { header: { 'idempotency-key': 'a' } } });
  const params = { path: { id: invoice!.id } };
  await first.PATCH('/invoices/{id}', { params, body: { cents: 200 }, headers: { 'if-match': '"1"' } });
  const status: 'open' | 'paid' | undefined = (await first.GET('/invoices/{id}', { params })).data?.status;
  const url: string | undefined = (await first.GET('/invoices/{id}/link', { params })).data?.url;
  // A list is text if CSV was asked for.
  const { data: list } = await first.GET('/invoices', { params: { query: { page: 2 } } });
  const cents: number | undefined = typeof list === 'object' ? list[0]?.cents : undefined;
  const { data: page } = await second.GET('/invoices');
  const hasMore: boolean = typeof page === 'object' && page.hasMore;
  return { status, url, cents, hasMore };
}

export async function wrongCalls(first: ReturnType<typeof createFirst>) {
  // @ts-expect-error the amount is missing
  await first.POST('/invoices', { body: { customer: 'Ada' } });
  // @ts-expect-error a client cannot set the status
  await first.PATCH('/invoices/{id}', { params: { path: { id: 'a' } }, body: { status: 'paid' } });
  const { data: list } = await first.GET('/invoices');
  // @ts-expect-error version 1 sends a bare list
  if (typeof list === 'object') console.log(list.hasMore);
}

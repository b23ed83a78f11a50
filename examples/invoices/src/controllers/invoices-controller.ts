import { accepts, Body, Context, Get, Post, Query, respond, Returns, RouteGroup, sse, Use } from 'routemark';
import { Caller } from '../glue/caller';
import { Idempotent } from '../glue/idempotency';
import { Events } from '../glue/redis';
import { Roles } from '../glue/roles';
import { Sql } from '../glue/sql';
import { toCsv } from '../invoices/csv';
import { InvoiceStore } from '../invoices/invoice-store';
import { Invoice, NewInvoice, Paging } from '../invoices/models';

@RouteGroup('/invoices', { middleware: [Roles('viewer', 'accountant'), Sql] })
export class InvoicesController {
  constructor(
    private caller: Caller,
    private store: InvoiceStore,
    private events: Events,
  ) {}

  /** List invoices */
  @Get('/', { name: 'invoices', version: '1' })
  @Returns([Invoice])
  @Returns(String, { type: 'text/csv' })
  async listBare(@Query(Paging) paging: Paging, ctx: Context) {
    const { invoices } = await this.readPage(paging, ctx);
    return wantsCsv(ctx) ? toCsv(invoices) : invoices;
  }

  /** List invoices, and say whether more follow */
  @Get('/', { name: 'invoices', version: '2' })
  @Returns({ invoices: [Invoice], hasMore: Boolean })
  @Returns(String, { type: 'text/csv' })
  async list(@Query(Paging) paging: Paging, ctx: Context) {
    const page = await this.readPage(paging, ctx);
    return wantsCsv(ctx) ? toCsv(page.invoices) : page;
  }

  /** Add an invoice */
  @Post()
  @Roles('accountant')
  @Use(Idempotent)
  @Returns(Invoice, { status: 201 })
  async create(@Body(NewInvoice) body: NewInvoice, ctx: Context) {
    const invoice = await this.store.add(this.caller.claims.tenant, body);
    const location = ctx.url('invoice', { id: invoice.id });
    return respond(invoice, { headers: { location, etag: `"${invoice.revision}"` } });
  }

  /** Watch invoices being created, updated and paid */
  @Get('/events')
  watch(ctx: Context) {
    return sse(this.events.watch(this.caller.claims, ctx.signal));
  }

  private async readPage({ page, size }: Paging, ctx: Context) {
    const found = await this.store.list(this.caller.claims.tenant, { page, size });
    if (found.hasMore) ctx.setHeader('link', `<${ctx.url('invoices', { page: page + 1, size })}>; rel="next"`);
    return found;
  }
}

function wantsCsv(ctx: Context): boolean {
  return accepts(ctx, 'application/json', 'text/csv') === 'text/csv';
}

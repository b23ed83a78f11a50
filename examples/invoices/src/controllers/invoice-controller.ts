import {
  Body,
  ConstructorParam,
  Get,
  HttpError,
  Patch,
  precondition,
  respond,
  Returns,
  RouteGroup,
  type Context,
} from 'routemark';
import { Caller } from '../glue/caller';
import { Roles } from '../glue/roles';
import { Sql } from '../glue/sql';
import { InvoiceStore } from '../invoices/invoice-store';
import { Invoice, NewInvoice } from '../invoices/models';

const LINK_SECONDS = 300;

const findOwn = (id: string, ctx: Context) => ctx.resolve(InvoiceStore).find(ctx.resolve(Caller).claims.tenant, id);

@RouteGroup('/invoices/{id::uuid}', { middleware: [Roles('viewer', 'accountant'), Sql] })
export class InvoiceController {
  constructor(
    @ConstructorParam('id', { load: findOwn }) private invoice: Invoice,
    private caller: Caller,
    private store: InvoiceStore,
  ) {}

  /** Read an invoice */
  @Get('/', { name: 'invoice' })
  @Returns(Invoice)
  show(ctx: Context) {
    precondition(ctx, { etag: this.invoice.revision });
    return this.invoice;
  }

  /** Change an open invoice. Send its ETag in If-Match */
  @Patch()
  @Roles('accountant')
  @Returns(Invoice)
  async update(@Body(NewInvoice, { partial: true }) changes: Partial<NewInvoice>, ctx: Context) {
    precondition(ctx, { etag: this.invoice.revision, required: true });
    if (this.invoice.status === 'paid') throw new HttpError(409, 'A paid invoice cannot change');
    const invoice = await this.store.update(this.caller.claims.tenant, this.invoice.id, changes);
    return respond(invoice, { headers: { etag: `"${invoice.revision}"` } });
  }

  /** Get a link from which anyone can download the invoice for five minutes */
  @Get('/link')
  @Returns({ url: String })
  link(ctx: Context) {
    const params = { tenant: this.caller.claims.tenant, id: this.invoice.id };
    return { url: ctx.url('download', params, { expiresIn: LINK_SECONDS }) };
  }
}

import { ConstructorParam, Get, Returns, RouteGroup, type Context } from 'routemark';
import { toCsv } from '../invoices/csv';
import { InvoiceStore } from '../invoices/invoice-store';
import { Invoice } from '../invoices/models';

const findLinked = (id: string, ctx: Context) => ctx.resolve(InvoiceStore).find(ctx.params.tenant!, id);

/** The link's signature covers the tenant and the id, and stands in for a token. */
@RouteGroup('/downloads/{tenant}/{id::uuid}', { signed: true })
export class DownloadController {
  constructor(@ConstructorParam('id', { load: findLinked }) private invoice: Invoice) {}

  /** Download an invoice */
  @Get('/', { name: 'download' })
  @Returns(String, { type: 'text/csv' })
  download(ctx: Context) {
    // A cache would serve it after the link has expired.
    ctx.setHeader('cache-control', 'no-store');
    return toCsv([this.invoice]);
  }
}

import { Body, HttpError, Post, Returns, Use } from 'routemark';
import { injectable } from 'tsyringe';
import { signedBody } from '../glue/signature';
import { Sql } from '../glue/sql';
import { InvoiceStore } from '../invoices/invoice-store';
import { Payment } from '../invoices/models';

@injectable()
export class PaymentController {
  constructor(private store: InvoiceStore) {}

  /** The payment provider reports that an invoice is paid */
  @Post('/webhooks/payments')
  @Use(signedBody, Sql)
  @Returns(undefined, { status: 204 })
  async receive(@Body(Payment) payment: Payment) {
    const invoice = await this.store.find(payment.tenant, payment.invoice);
    if (!invoice) throw new HttpError(404, 'No such invoice');
    // A paid invoice stays paid, so a report that comes again changes nothing.
    if (invoice.status === 'open') await this.store.markPaid(payment.tenant, invoice.id);
  }
}

import { injectable } from 'tsyringe';
import { Events } from '../glue/redis';
import { Sql } from '../glue/sql';
import type { Invoice, NewInvoice, Paging } from './models';

export const INVOICES_TABLE = `CREATE TABLE IF NOT EXISTS invoices (
  tenant text NOT NULL,
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  position bigint GENERATED ALWAYS AS IDENTITY,
  customer text NOT NULL,
  cents integer NOT NULL,
  status text NOT NULL DEFAULT 'open',
  revision integer NOT NULL DEFAULT 1,
  UNIQUE (tenant, position)
)`;

const COLUMNS = 'id, customer, cents, status, revision';
const OWN = 'tenant = $1 AND id = $2';

/** Every query names the tenant, so nobody reaches another's invoices. */
@injectable()
export class InvoiceStore {
  constructor(
    private sql: Sql,
    private events: Events,
  ) {}

  /** Oldest first, so that a new invoice moves no other to another page. */
  async list(tenant: string, { page, size }: Paging) {
    const rows = await this.sql.query<Invoice>(
      `SELECT ${COLUMNS} FROM invoices WHERE tenant = $1 ORDER BY position LIMIT $2 OFFSET $3`,
      [tenant, size + 1, (page - 1) * size],
    );
    return { invoices: rows.slice(0, size), hasMore: rows.length > size };
  }

  /** A request that writes locks the row, so what it checks still holds when it commits. */
  async find(tenant: string, id: string): Promise<Invoice | undefined> {
    const lock = this.sql.transaction ? 'FOR UPDATE' : '';
    const [row] = await this.sql.query<Invoice>(`SELECT ${COLUMNS} FROM invoices WHERE ${OWN} ${lock}`, [tenant, id]);
    return row;
  }

  add(tenant: string, { customer, cents }: NewInvoice): Promise<Invoice> {
    return this.write(
      'created',
      'INSERT INTO invoices (tenant, customer, cents) VALUES ($1, $2, $3)',
      tenant,
      customer,
      cents,
    );
  }

  update(tenant: string, id: string, { customer, cents }: Partial<NewInvoice>): Promise<Invoice> {
    const changes = 'customer = coalesce($3, customer), cents = coalesce($4, cents), revision = revision + 1';
    return this.write('updated', `UPDATE invoices SET ${changes} WHERE ${OWN}`, tenant, id, customer, cents);
  }

  markPaid(tenant: string, id: string): Promise<Invoice> {
    return this.write('paid', `UPDATE invoices SET status = 'paid', revision = revision + 1 WHERE ${OWN}`, tenant, id);
  }

  private async write(event: string, statement: string, tenant: string, ...values: unknown[]): Promise<Invoice> {
    const [invoice] = await this.sql.query<Invoice>(`${statement} RETURNING ${COLUMNS}`, [tenant, ...values]);
    if (!invoice) throw new Error('Find an invoice before you change it');
    this.sql.afterCommit.push(() => this.events.publish(tenant, { event, data: invoice }));
    return invoice;
  }
}

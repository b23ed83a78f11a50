import { stringify } from 'csv-stringify/sync';
import { Reply } from 'routemark';
import type { Invoice } from './models';

const COLUMNS = ['id', 'customer', 'cents', 'status'];

export function toCsv(invoices: Invoice[]): Reply {
  // A customer named "=1+1" stays text. The quotes keep it whole in a spreadsheet that splits at ";".
  const text = stringify(invoices, { header: true, columns: COLUMNS, escape_formulas: true, quoted_string: true });
  return new Reply(200, text, {
    'content-type': 'text/csv; charset=utf-8',
    'content-disposition': 'attachment; filename="invoices.csv"',
  });
}

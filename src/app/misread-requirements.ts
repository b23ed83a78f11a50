import { formatFault } from '../errors/faults';
import type { Table } from '../routing/table';
import type { Logger } from '../support/logger';

export function warnOfMisreadRequirements(table: Table, logger: Logger): void {
  for (const { record, params } of table.routes.values()) {
    for (const { name, misreading } of params) {
      if (!misreading) continue;
      logger.warn?.(formatFault(`JavaScript misreads the requirement of "${name}"`, [record.place], misreading));
    }
  }
}
